package main

import (
	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/speed"
)

func init() { registerUnder("bench", newBenchRadarCommand) }

func newBenchRadarCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "radar",
		Short: "Time a radar's scans on one core, at two sizes",
		Long: `Time a scan from unlabelled plots to finished updates, with no broker: gating,
association, filtering and life cycle. The scene is "trackline sim spread", with
20% clutter. It is run with --tracks targets and with a tenth of them, to show
how the cost grows.

The time is that of the fastest of ten scans, once the tracks have started. The
slowest scan of the whole run stands beside it.`,
		Example: `  trackline bench radar
  trackline bench radar --tracks 10000 --json`,
		Args: cobra.NoArgs,
	}
	flags := addBenchFlags(cmd, 100_000)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := flags.check(); err != nil {
			return err
		}
		result, err := speed.Radar(cmd.Context(), flags.tracks)
		if err != nil {
			return err
		}
		return flags.print(cmd, result)
	}
	return cmd
}
