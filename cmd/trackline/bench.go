package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/speed"
	"github.com/trackline/trackline/kfcore/tile"
)

func init() { register(newBenchCommand) }

func newBenchCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "bench",
		Short: "Measure speed beside the baselines, or load a running cluster",
		Example: `  trackline bench kernel
  trackline bench pipeline --json`,
	}
}

// benchFlags are the flags that the benchmarks share.
type benchFlags struct {
	tracks int
	json   bool
}

func addBenchFlags(cmd *cobra.Command, tracks int) *benchFlags {
	f := new(benchFlags)
	cmd.Flags().IntVar(&f.tracks, "tracks", tracks, "number of tracks")
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON")
	return f
}

func (f *benchFlags) check() error {
	if f.tracks < tile.Lanes || f.tracks > speed.MaxTracks {
		return usageErrorf("--tracks %d: give from %d to %d", f.tracks, tile.Lanes, speed.MaxTracks)
	}
	return nil
}

func (f *benchFlags) print(cmd *cobra.Command, result fmt.Stringer) error {
	if f.json {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
	}
	_, err := fmt.Fprint(cmd.OutOrStdout(), result)
	return err
}
