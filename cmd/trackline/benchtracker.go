package main

import (
	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/speed"
)

func init() { registerUnder("bench", newBenchTrackerCommand) }

func newBenchTrackerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tracker",
		Short: "Time the tracker on one core, beside a plain one on gonum",
		Long: `Time a measurement from id look-up to finished update, with the tracks hit in
random order and no broker, under the models cv and auto and in a plain tracker
on gonum. It also gives the cost at a tenth of the tracks, the memory for each
track, and what a second core adds.

A million tracks take about half a minute and 2 GB.`,
		Example: `  trackline bench tracker
  trackline bench tracker --tracks 100000 --altitude --json`,
		Args: cobra.NoArgs,
	}
	flags := addBenchFlags(cmd, 1_000_000)
	altitude := cmd.Flags().Bool("altitude", false, "give the fixes an altitude")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := flags.check(); err != nil {
			return err
		}
		result, err := speed.Tracker(cmd.Context(), speed.TrackerOptions{Tracks: flags.tracks, Altitude: *altitude})
		if err != nil {
			return err
		}
		return flags.print(cmd, result)
	}
	return cmd
}
