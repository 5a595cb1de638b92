package main

import (
	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/speed"
)

func init() { registerUnder("bench", newBenchKernelCommand) }

func newBenchKernelCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "kernel",
		Short: "Time one Kalman step of the vector core, beside gonum and C++",
		Long: `Time the predict, gate and update of 3-D constant-velocity tracks on one core,
as the best of many rounds. Every contender gets the same input, and must give
the same checksum.

The C++ contenders (vector tiles, Eigen, OpenCV) are shown once
bench/yardstick/run, in trackline's source, has built them.`,
		Example: `  trackline bench kernel --tracks 1024 --json
  TRACKLINE_SIMD=avx2 trackline bench kernel --tracks 1000000`,
		Args: cobra.NoArgs,
	}
	flags := addBenchFlags(cmd, 1024)
	yardstick := cmd.Flags().String("yardstick", "auto", "the C++ `program` to run: a path, auto (if it has been built) or off")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := flags.check(); err != nil {
			return err
		}
		options := speed.KernelOptions{Tracks: flags.tracks, Yardstick: *yardstick}
		switch *yardstick {
		case "auto":
			options.Yardstick = speed.BuiltYardstick()
		case "off":
			options.Yardstick = ""
		}
		result, err := speed.Kernel(cmd.Context(), options)
		if err != nil {
			return err
		}
		return flags.print(cmd, result)
	}
	return cmd
}
