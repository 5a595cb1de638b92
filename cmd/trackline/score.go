package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/score"
	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

func init() { register(newScoreCommand) }

type scoreFlags struct {
	input   inputFlags
	truth   string
	options score.Options
	json    bool
}

func newScoreCommand() *cobra.Command {
	var f scoreFlags
	cmd := &cobra.Command{
		Use:   "score TRACKS --truth FILE",
		Short: "Measure tracks against truth: GOSPA, OSPA, RMSE, NEES, identity switches",
		Long: `Score pairs the confirmed and coasting tracks with the true targets at each scan.
TRACKS is CSV or JSON lines, as track and tail print them, or - for standard input.

The truth may be in any format that track reads, and the input flags apply to it.
Truth with times of its own is interpolated. Truth with no track is missed.`,
		Example: `  trackline score tracks.csv --truth scene/truth.csv
  trackline track boats.csv | trackline score - --truth survey.gpx --cutoff 30 --json`,
		Args: cobra.RangeArgs(1, 2),
		RunE: f.run,
	}
	f.input.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.truth, "truth", "", "`FILE` of true positions; it may also follow TRACKS")
	flags.Float64Var(&f.options.Cutoff, "cutoff", score.DefaultCutoff, "`metres` from which a track and a target are no pair")
	flags.DurationVar(&f.options.Period, "period", 0, "time between scans (default: found from the data)")
	flags.IntVar(&f.options.Scans, "scans", 0, "take the means over at least `N` scans, where some had no target and no track")
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	return cmd
}

func (f *scoreFlags) run(cmd *cobra.Command, args []string) error {
	if f.truth != "" {
		args = append(args, f.truth)
	}
	switch err := f.options.Validate(); {
	case len(args) != 2:
		return usageErrorf("give one file of tracks, and one of truth with --truth")
	case args[0] == "-" && args[1] == "-":
		return usageErrorf("only one of the tracks and the truth can be standard input")
	case err != nil:
		return usageError{err}
	}
	var s score.Scorer
	if err := f.readTruth(cmd, args[1], &s); err != nil {
		return err
	}
	if err := readTracks(cmd, args[0], &s); err != nil {
		return err
	}
	result, err := s.Score(f.options)
	if err != nil {
		return err
	}
	if f.json {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), result)
	return err
}

func (f *scoreFlags) readTruth(cmd *cobra.Command, path string, s *score.Scorer) error {
	in, err := f.input.open(cmd, []string{path}, nil)
	if err != nil {
		return err
	}
	defer in.Close()
	for m := (tracker.Measurement{}); ; {
		switch err := in.next(&m); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case m.Time == feed.NoTime || m.Frame == tracker.Polar:
			return fmt.Errorf("%s: truth needs a time, and x and y or lat and lon", in.place())
		}
		s.AddTruth(sim.Truth{Time: m.Time, ID: m.ID, Frame: m.Frame, Position: m.Position})
	}
}

func readTracks(cmd *cobra.Command, path string, s *score.Scorer) error {
	var file source
	defer file.close()
	err, malformed := file.open(cmd, path), 0
	if err == nil {
		err = s.ReadTracks(&file, func(err error) {
			if malformed++; malformed <= shownErrors {
				cmd.PrintErrf("%s: %v\n", path, err)
			}
		})
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if malformed > 0 {
		cmd.PrintErrf("%s: %d malformed, and left out of the score\n", path, malformed)
	}
	return nil
}
