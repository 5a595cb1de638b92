package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/disksort"
	"github.com/trackline/trackline/cmd/trackline/internal/recording"
	"github.com/trackline/trackline/pipeline/export"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

// shownTimeless is how many measurements with no time are reported one by one.
const shownTimeless = 3

// A sortedInput is all the measurements of a command's files, in order of time.
type sortedInput struct {
	*recording.Recording
	counts  feed.Counts    // a measurement with no time is malformed
	columns export.Columns // that its tracks will need
}

// readSorted reads the files to their end. It fails if they hold nothing to
// track. The result must be closed.
func readSorted(cmd *cobra.Command, flags *inputFlags, paths []string, cfg *tracker.Config) (*sortedInput, error) {
	in, err := flags.open(cmd, paths, cfg)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	s := &sortedInput{Recording: recording.New(disksort.DefaultMemory)}
	if err := s.read(in, cfg); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *sortedInput) read(in *input, cfg *tracker.Config) error {
	var total int64
	if in.regular {
		total = in.size
	}
	bar := startProgress(in.cmd, "reading", total, progressbar.OptionShowBytes(true))
	defer bar.end()

	var m tracker.Measurement
	var timeless uint64
	err := in.next(&m)
	for ; err == nil; err = in.next(&m) {
		if m.Time == feed.NoTime {
			if timeless++; timeless <= shownTimeless {
				in.cmd.PrintErrf("%s: time: missing\n", in.place())
			}
			continue
		}
		if err := s.Add(&m); err != nil {
			return err
		}
		if s.columns |= columnsFor(&m, cfg); s.Len()%4096 == 0 {
			bar.set(in.offset())
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	s.counts = in.Counts()
	s.counts.Measurements -= timeless
	s.counts.Malformed += timeless
	switch {
	case s.Len() > 0:
		return s.Finish()
	case timeless > 0:
		return fmt.Errorf("no time to track by: none of the %d measurements has one. "+
			"If a table has its times under an unusual name, give --columns time=NAME", timeless)
	}
	return errNoMeasurements(s.counts)
}

func errNoMeasurements(c feed.Counts) error {
	if c.Malformed == 0 {
		return fmt.Errorf("the input holds no measurement%s", describeSkipped(c))
	}
	return fmt.Errorf("no measurement could be read: %d malformed%s", c.Malformed, describeSkipped(c))
}

// columnsFor returns the columns that the track of m needs.
func columnsFor(m *tracker.Measurement, cfg *tracker.Config) export.Columns {
	frame := m.Frame
	if frame == tracker.Polar {
		frame, _, _ = cfg.Site(m) // with none it has no track, and the tracker says why
	}
	return columnsOf(frame, m.Has&tracker.HasVertical != 0)
}

func columnsOf(frame tracker.Frame, vertical bool) export.Columns {
	columns := [...]export.Columns{tracker.Geodetic: export.Geodetic, tracker.Flat: export.Flat}[frame]
	if vertical {
		columns |= export.Vertical
	}
	return columns
}
