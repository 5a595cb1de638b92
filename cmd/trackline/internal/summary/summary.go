// Package summary tells a person what became of their measurements.
package summary

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/trackline/trackline/tracker"
)

const (
	maxSensors = 12 // rows of the table
	maxReasons = 5
	maxTracks  = 50_000 // names to tell apart
	// With fewer innovations than this, a mean NIS is too noisy to advise on.
	enoughInnovations = 50
)

// A Summary describes one run.
type Summary struct {
	Config tracker.Config
	Stats  tracker.Stats
	// Unread counts the malformed records that never reached a tracker.
	Unread uint64
	// Skipped describes the sound records that gave no measurement, as ", 3 skipped (no fix)".
	Skipped string

	reasons []string
	limit   string // why measurements were first refused at one of the configured limits
	tracks  map[string]struct{}
}

// AddUpdates counts the names of tracks. It may run at the same time as AddRefusals.
func (s *Summary) AddUpdates(updates []tracker.Update) {
	if s.tracks == nil {
		s.tracks = map[string]struct{}{}
	}
	for i := 0; i < len(updates) && len(s.tracks) < maxTracks; i++ {
		if _, known := s.tracks[updates[i].Track]; !known {
			s.tracks[strings.Clone(updates[i].Track)] = struct{}{}
		}
	}
}

// describeTracks tells apart the tracks that a user sees from their starts: a
// target that falls silent and comes back starts twice under one name.
func (s *Summary) describeTracks() string {
	switch named := uint64(len(s.tracks)); {
	case named == maxTracks:
		return Count(s.Stats.Started, "track") + " started"
	case named < s.Stats.Started:
		return fmt.Sprintf("%s (%s)", Count(named, "track"), Count(s.Stats.Started, "start"))
	default:
		return Count(named, "track")
	}
}

// AddRefusals keeps the first few reasons for which a tracker found
// measurements malformed, and the first limit that it reached.
func (s *Summary) AddRefusals(refused []tracker.Refusal) {
	for i := range refused {
		switch r := &refused[i]; {
		case r.Outcome == tracker.Malformed && len(s.reasons) < maxReasons && !slices.Contains(s.reasons, r.Reason):
			s.reasons = append(s.reasons, r.Reason)
		case r.Outcome == tracker.Rejected && s.limit == "" && strings.Contains(r.Reason, "limits."):
			s.limit = r.Reason
		}
	}
}

// Reasons returns the reasons that AddRefusals kept.
func (s *Summary) Reasons() []string { return s.reasons }

// Print writes the counts, a row for each sensor, and any advice.
func (s *Summary) Print(w io.Writer) {
	counts := s.Stats.Counts
	counts[tracker.Malformed] += s.Unread
	fmt.Fprintf(w, "%s: %s; %s%s\n", Count(counts.Total(), "measurement"), Outcomes(counts), s.describeTracks(), s.Skipped)

	sensors := s.Stats.Sensors
	names := Busiest(sensors)
	names = slices.DeleteFunc(names, func(name string) bool { return sensors[name].Innovations == 0 })
	shown := names[:min(len(names), maxSensors)]
	s.printSensors(w, shown)
	if more := len(names) - len(shown); more > 0 {
		fmt.Fprintf(w, "and %s\n", Count(uint64(more), "more sensor"))
	}
	if s.limit != "" {
		fmt.Fprintln(w, "hint: measurements were rejected at a limit:", s.limit)
	}
	for _, name := range shown {
		if hint := s.advise(name); hint != "" {
			fmt.Fprintln(w, "hint:", hint)
		}
	}
}

func (s *Summary) printSensors(w io.Writer, names []string) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range names {
		st := s.Stats.Sensors[name]
		fmt.Fprintf(table, "sensor %s:\t%d of %d used\tmean NIS %.2f (expected %.3g)\tinformation %.2f nats each",
			quoteOdd(name), st.Counts[tracker.Used], st.Counts.Total(), st.MeanNIS(), st.ExpectedNIS(), st.MeanInformation())
		if b := st.Bias; b.Samples > 0 {
			fmt.Fprintf(table, "\tbias %+.0f m, %+.3f° from %s", b.Range, b.Azimuth, Count(b.Samples, "plot"))
		}
		fmt.Fprintln(table)
	}
	table.Flush()
}

// advise says what to do if the sensor's noise looks wrong.
func (s *Summary) advise(name string) string {
	st := s.Stats.Sensors[name]
	if st.Innovations < enoughInnovations {
		return ""
	}
	sensor, ratio := s.Config.Sensor(name), st.MeanNIS()/st.ExpectedNIS()
	remedy := `; "trackline tune" fits the noise to a recording`
	if st.Counts[tracker.Clutter] > 0 || sensor.DetectionProbability > 0 { // tune takes no plots
		remedy = "; change its sigma_range and sigma_azimuth, or its sigma, until the mean NIS is as expected"
	}
	rejected := float64(st.Counts[tracker.Rejected]) / float64(st.Counts.Total())
	stated := sensor.Sigma > 0 || sensor.SigmaRange > 0 || s.Config.WithDefaults().Targets.Model != tracker.ModelAuto
	switch {
	case ratio > 1.5 || ratio > 1.1 && rejected > 0.1:
		return fmt.Sprintf("sensor %s is noisier than it is taken to be, or its targets more agile%s", quoteOdd(name), remedy)
	case ratio < 0.25 && stated:
		return fmt.Sprintf("sensor %s is more precise than it is taken to be, so its tracks are smoothed more than they need%s", quoteOdd(name), remedy)
	}
	return ""
}
