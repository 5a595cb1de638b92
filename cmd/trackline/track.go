package main

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/tracking"
	"github.com/trackline/trackline/pipeline/export"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

func init() { register(newTrackCommand) }

const maxTrackPartitions = 1024

type trackFlags struct {
	input                inputFlags
	config               *configFlag
	output, format, plot string
	smooth, sort         bool
	partitions           int
}

func newTrackCommand() *cobra.Command {
	var f trackFlags
	cmd := &cobra.Command{
		Use:   "track FILE...",
		Short: "Turn recordings, or a pipe, into tracks",
		Long: `Track reads files and prints their tracks as CSV, in order of time, then track,
with a summary on standard error. Rows may come in any order, and in several
files; a large input is sorted on disk, under TMPDIR.

The one file - is standard input, which is live: each result is printed as it is
known, and a row that is more out of order than the configured lateness is late.`,
		Example: `  trackline track ships.csv -o tracks.csv --plot tracks.png
  trackline track drive.nmea --smooth -o drive.gpx
  trackline track plots.csv --config radar.yaml
  gpspipe -r | trackline track - --format jsonl`,
		Args: needFiles,
		RunE: f.run,
	}
	f.input.add(cmd)
	f.config = addConfigFlag(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE` instead of standard output")
	choiceFlag(cmd, flags, &f.format, "format", "format of the output (default: by the extension of -o, else csv)", "csv", "jsonl", "geojson", "gpx")
	flags.StringVar(&f.plot, "plot", "", "draw raw, rejected and filtered positions in `FILE`, a .png or .svg")
	flags.BoolVar(&f.smooth, "smooth", false, "estimate each state from later measurements too")
	flags.BoolVar(&f.sort, "sort", false, "read standard input to its end and sort it, as a file is")
	flags.IntVar(&f.partitions, "partitions", 1, "trackers that work side by side; the tracks are the same")
	return cmd
}

func (f *trackFlags) run(cmd *cobra.Command, paths []string) error {
	if f.partitions < 1 || f.partitions > maxTrackPartitions {
		return usageErrorf("--partitions must be from 1 to %d", maxTrackPartitions)
	}
	file, err := f.config.load()
	if err != nil {
		return err
	}
	out, err := f.openOutput(cmd, paths, file.Config)
	if err != nil {
		return err
	}
	defer out.discard()

	track, options := f.trackRecording, tracking.Options{Config: file.Config, Partitions: f.partitions}
	if out.live = slices.Equal(paths, []string{"-"}) && !f.sort && !f.smooth; out.live {
		track = f.trackLive
	}
	stats, read, err := track(cmd, paths, options, out)
	if err != nil {
		return err
	}
	reasons := out.summary.Reasons()
	if malformed := stats.Counts[tracker.Malformed]; malformed > 0 && malformed == stats.Counts.Total() {
		return fmt.Errorf("none of the %d measurements could be tracked: %s", malformed, reasons[0])
	}
	if err := out.commit(); err != nil {
		return err
	}
	for _, reason := range reasons {
		cmd.PrintErrln("malformed:", reason)
	}
	out.summary.Stats, out.summary.Unread, out.summary.Skipped = stats, read.Malformed, describeSkipped(read)
	out.summary.Print(cmd.ErrOrStderr())
	if out.live && stats.Counts[tracker.Late] > 0 {
		cmd.PrintErrln("hint: standard input is live; to use late rows, give --sort or configure a lateness")
	}
	return nil
}

func (f *trackFlags) trackRecording(cmd *cobra.Command, paths []string, o tracking.Options, out *trackOutput) (tracker.Stats, feed.Counts, error) {
	in, err := readSorted(cmd, &f.input, paths, &o.Config)
	if err != nil {
		return tracker.Stats{}, feed.Counts{}, err
	}
	defer in.Close()
	out.columns |= in.columns
	if out.file != nil || !isTerminal(cmd.OutOrStdout()) {
		out.bar = startProgress(cmd, "tracking", in.Len())
		defer out.bar.end()
	}
	track := tracking.Recorded
	if f.smooth {
		track = tracking.Smoothed
	}
	stats, err := track(cmd.Context(), o, in.Recording, out)
	return stats, in.counts, err
}

func (f *trackFlags) trackLive(cmd *cobra.Command, paths []string, o tracking.Options, out *trackOutput) (tracker.Stats, feed.Counts, error) {
	// Ending this context is what ends a read of standard input.
	ctx, stopReading := context.WithCancel(cmd.Context())
	defer stopReading()
	cmd.SetContext(ctx)
	in, err := f.input.open(cmd, paths, &o.Config)
	if err != nil {
		return tracker.Stats{}, feed.Counts{}, err
	}
	defer in.Close()

	var first, timeless sync.Once
	next := func(m *tracker.Measurement) error {
		if err := in.next(m); err != nil {
			return err
		}
		first.Do(func() {
			// A table's first row shows its columns. A receiver may give a height at any time.
			if !slices.Contains([]string{"csv", "tsv", "json", "jsonl"}, in.reader.Format()) {
				out.columns |= export.Vertical
			}
		})
		if m.Time == feed.NoTime {
			timeless.Do(func() { in.note("a measurement with no time takes its time of arrival") })
			m.Time = time.Now().UnixNano()
		}
		return nil
	}
	stats, err := tracking.Live(o, next, stopReading, out)
	if err == nil && stats.Counts.Total() == 0 && ctx.Err() == nil {
		err = errNoMeasurements(in.Counts())
	}
	return stats, in.Counts(), err
}
