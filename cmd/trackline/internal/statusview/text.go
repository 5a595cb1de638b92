// Package statusview prints the status of a running system.
package statusview

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/trackline/trackline/cmd/trackline/internal/summary"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
)

const maxSensorRows = 20

// WriteText writes tables for people.
func WriteText(to io.Writer, s *pipeline.Status) error {
	w := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	state := "ready"
	if !s.Ready() {
		state = "NOT READY"
	}
	fmt.Fprintf(w, "%s: %d tracks, %.0f measurements a second, lag %d, latency %v\n", state, s.Stats.Tracks, s.Rate, s.Lag, short(s.Latency))
	fmt.Fprintf(w, "%s, %d pending\n", summary.Outcomes(s.Stats.Counts), s.Stats.Pending)

	fmt.Fprintln(w, "\nNODE\tUP\tPARTITIONS\tDOOR\tDROPPED\tSTATE")
	for _, n := range s.Nodes {
		door := "-"
		if n.Door {
			door = "yes"
		}
		fmt.Fprintf(w, "%s\t%v\t%d\t%s\t%d\t%s\n", plain(n.Name), time.Since(n.Started).Round(time.Second),
			n.Partitions, door, n.DoorDropped, plain(cmp.Or(n.Problem, "ready")))
	}
	fmt.Fprintln(w, "\nPARTITION\tOWNER\tTRACKS\tMEASUREMENTS\tRATE\tLAG\tLATENCY")
	for _, p := range s.Partitions {
		fmt.Fprintf(w, "%d\t%s\t%d\t%d\t%.0f\t%d\t%v\n", p.Partition, plain(cmp.Or(p.Owner, "(none)")),
			p.Stats.Tracks, p.Stats.Counts.Total(), p.Rate, p.Lag, short(p.Latency))
	}
	writeSensors(w, s.Stats.Sensors)
	return w.Flush()
}

func writeSensors(w io.Writer, sensors map[string]tracker.SensorStats) {
	if len(sensors) > 0 {
		fmt.Fprintln(w, "\nSENSOR\tMEASUREMENTS\tUSED\tMEAN NIS\tEXPECTED\tINFORMATION\tBIAS")
	}
	names := summary.Busiest(sensors)
	for _, name := range names[:min(len(names), maxSensorRows)] {
		s, bias := sensors[name], "-"
		if s.Bias.Samples > 0 {
			bias = fmt.Sprintf("%+.0f m, %+.2f°", s.Bias.Range, s.Bias.Azimuth)
		}
		fmt.Fprintf(w, "%s\t%d\t%d\t%.2f\t%.2f\t%.2f\t%s\n", plain(name), s.Counts.Total(), s.Counts[tracker.Used],
			s.MeanNIS(), s.ExpectedNIS(), s.MeanInformation(), bias)
	}
	if len(names) > maxSensorRows {
		fmt.Fprintf(w, "and %d more, which --json lists\n", len(names)-maxSensorRows)
	}
}

func short(d time.Duration) time.Duration { return d.Round(100 * time.Microsecond) }

// plain quotes text that a terminal would obey.
func plain(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !strconv.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}
