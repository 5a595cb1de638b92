package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/sim"
)

// sceneFlags draw a scene.
type sceneFlags struct {
	targets int
	seed    uint64
	origin  []float64
}

func (f *sceneFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.IntVar(&f.targets, "targets", 0, "number of targets (default: the scene's own)")
	flags.Uint64Var(&f.seed, "seed", 1, "the same seed gives the same scene")
	flags.Float64SliceVar(&f.origin, "origin", nil, "put the scene's centre at `LAT,LON`")
	flags.Lookup("origin").DefValue = ""
}

func (f *sceneFlags) scene(name string) (*sim.Scene, error) {
	s, err := sim.Preset(name, f.targets, f.seed)
	switch {
	case err != nil:
		return nil, usageError{err}
	case len(f.origin) == 2:
		s.Origin = (*[2]float64)(f.origin)
	case len(f.origin) != 0:
		return nil, usageErrorf("--origin takes a latitude and a longitude, such as 59.9,10.7")
	}
	return &s, nil
}

// listScenes returns the scenes as lines of a command's help.
func listScenes() string {
	var text strings.Builder
	names, about := sim.Presets()
	for i, name := range names {
		fmt.Fprintf(&text, "\n  %-10s %s", name, about[i])
	}
	return text.String()
}
