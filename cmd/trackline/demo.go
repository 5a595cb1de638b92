package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os/signal"
	"syscall"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/cmd/trackline/internal/config"
	"github.com/trackline/trackline/cmd/trackline/internal/demo"
	"github.com/trackline/trackline/pipeline/export"
	"github.com/trackline/trackline/pipeline/node"
)

func init() { register(newDemoCommand) }

// demoStorage keeps the temporary logs small, however long a demo runs.
const demoStorage = 512 << 20

type demoFlags struct {
	sceneFlags
	serve    *serveFlags
	input    inputFlags
	name     string
	duration time.Duration
	speed    float64
	loop     bool
}

func newDemoCommand() *cobra.Command {
	f := demoFlags{name: "demo"}
	cmd := &cobra.Command{
		Use:   "demo [FILE...]",
		Short: "Show simulated traffic, or your own recording, on the live map",
		Long: `Demo runs a node with simulated aircraft under a radar, ships, and vehicles whose
GPS has spikes, and prints the address of its map. Given files, it plays those.

It takes the flags of serve. Its logs are temporary, and it picks other ports if
the usual ones are busy.`,
		Example: `  trackline demo
  trackline demo ships.csv --speed 30
  trackline demo --scene road --targets 100000`,
		RunE: f.run,
	}
	f.serve = addServeFlags(cmd, "")
	f.add(cmd)
	f.input.add(cmd)
	flags := cmd.Flags()
	names, _ := sim.Presets()
	choiceFlag(cmd, flags, &f.name, "scene", `what to simulate; "trackline sim --help" describes them`, names...)
	flags.DurationVar(&f.duration, "duration", 0, "end after this long, with a summary (default: at Ctrl-C)")
	flags.Float64Var(&f.speed, "speed", 0, "seconds of a file to play in each second (default: so that it lasts at most 5 minutes)")
	flags.BoolVar(&f.loop, "loop", false, "play the files again and again")
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command, paths []string) error {
	if f.duration < 0 {
		return usageErrorf("--duration must not be negative")
	}
	// Closing the terminal must remove the temporary logs too.
	ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGHUP)
	defer stop()
	options, file, err := f.serve.options(cmd)
	if err != nil {
		return err
	}
	var show demo.Show
	if len(paths) == 0 {
		show, err = f.simulation(&options)
	} else {
		var in *sortedInput
		if in, err = readSorted(cmd, &f.input, paths, &file.Config); err != nil {
			return err
		}
		defer in.Close()
		if in.columns&(export.Geodetic|export.Flat) == 0 && isTemporary(&options) {
			return usageErrorf("range and azimuth need a radar: give a --config that sets sensors.NAME.position, sigma_range and sigma_azimuth")
		}
		show, err = demo.Playback(in.Recording, file.Config, f.speed, f.loop)
	}
	if err != nil {
		return usageError{err}
	}
	return f.present(ctx, cmd, options, &file, show)
}

// present runs the show on a node of its own, beside any feeds of the configuration.
func (f *demoFlags) present(ctx context.Context, cmd *cobra.Command, o node.Options, file *config.File, show demo.Show) error {
	feeds, err := openFeeds(file)
	if err != nil {
		return err
	}
	defer feeds.close()
	o.Feeds = feeds
	n, err := startDemoNode(ctx, cmd.Flags().Changed, o)
	if err != nil {
		return err
	}
	defer n.Close()
	return demo.Run(ctx, n, show, demo.Options{
		Duration: f.duration, Out: cmd.OutOrStdout(), Status: cmd.ErrOrStderr(),
		Terminal: isTerminal(cmd.ErrOrStderr()), Colour: wantsColour(cmd.OutOrStdout()),
	})
}

func (f *demoFlags) simulation(o *node.Options) (demo.Show, error) {
	scene, err := f.scene(f.name)
	if err != nil {
		return nil, err
	}
	if o.Config == nil && isTemporary(o) {
		o.Config = new(scene.Config())
	}
	return demo.Simulation(scene)
}

func isTemporary(o *node.Options) bool { return o.Connection.URL == "" && o.Data == "" }

// startDemoNode moves each default port that is busy. One that the user chose stays.
func startDemoNode(ctx context.Context, given func(flag string) bool, o node.Options) (*node.Node, error) {
	if !given("log-level") {
		o.Log = new(o.Log.Level(zerolog.WarnLevel))
	}
	if isTemporary(&o) {
		o.Storage = cmp.Or(o.Storage, max(demoStorage, int64(o.Partitions)*(demoStorage/16)))
	}
	move := func(should func(address string) bool) {
		for flag, address := range map[string]*string{"listen": &o.Listen, "http": &o.HTTP} {
			if !given(flag) && *address != "" && should(*address) {
				*address = "127.0.0.1:0"
			}
		}
	}
	move(func(address string) bool {
		l, err := net.Listen("tcp", address)
		return err != nil || l.Close() != nil
	})
	n, err := node.Start(ctx, o)
	if errors.Is(err, node.ErrPortBusy) { // another program was quicker
		move(func(string) bool { return true })
		n, err = node.Start(ctx, o)
	}
	if errors.Is(err, node.ErrPortBusy) {
		err = fmt.Errorf("%w; choose another with --listen or --http, or leave them out", err)
	}
	return n, err
}
