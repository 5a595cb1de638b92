package main

import (
	"context"
	"iter"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/cmd/trackline/internal/scenes"
	"github.com/trackline/trackline/pipeline"
)

func init() { register(newSimCommand) }

type simFlags struct {
	sceneFlags
	connect              *connectFlags
	output               string
	duration             time.Duration
	clutter, detection   float64
	flat, rotating, fast bool
}

func newSimCommand() *cobra.Command {
	var f simFlags
	names, _ := sim.Presets()
	cmd := &cobra.Command{
		Use:   "sim SCENE",
		Short: "Simulate traffic and its sensors, with truth",
		Long: `Sim prints a scene's measurements as CSV. With -o it writes them to a folder, with
the truth and the sensors' configuration. With --nats it adds the scene's sensors
to a running system, and sends the measurements there in real time.

The scenes:` + listScenes(),
		Example: `  trackline sim clutter --seed 7 -o scene
  trackline sim road --targets 10 | trackline track -
  trackline sim air --targets 100000 --duration 0 --nats nats://127.0.0.1:4222`,
		ValidArgs: names,
		RunE:      f.run,
	}
	f.add(cmd)
	f.connect = addConnectFlags(cmd)
	flags := cmd.Flags()
	flags.Lookup("nats").Usage = "send the measurements to the system at this `URL`"
	flags.StringVarP(&f.output, "output", "o", "", "write measurements, truth.csv and config.yaml to `FOLDER`")
	flags.DurationVar(&f.duration, "duration", 0, "length of the scene; 0 is endless (default: the scene's own)")
	flags.Float64Var(&f.clutter, "clutter", 0, "false plots in a scan of each radar (default: the scene's own)")
	flags.Float64Var(&f.detection, "detection", 0, "chance that a scan sees a target (default: the scene's own)")
	flags.BoolVar(&f.rotating, "rotating", false, "give each plot the time at which the beam passed it")
	flags.BoolVar(&f.flat, "flat", false, "give x and y, and not latitude and longitude")
	flags.BoolVar(&f.fast, "fast", false, "with --nats, send a recording as fast as it is taken")
	cmd.MarkFlagsMutuallyExclusive("flat", "origin")
	return cmd
}

func (f *simFlags) run(cmd *cobra.Command, args []string) error {
	if names, _ := sim.Presets(); len(args) != 1 {
		return usageErrorf("name one scene: %s", strings.Join(names, ", "))
	}
	scene, err := f.scene(args[0])
	if err != nil {
		return err
	}
	f.adjust(cmd, scene)
	streaming := f.connect.URL != "" && f.output == ""
	if scene.Duration == 0 && (f.output != "" || f.fast) {
		return usageErrorf("-o and --fast need a scene that ends: give a --duration")
	}
	if streaming && !f.fast {
		scene.Start = time.Now().Round(time.Millisecond)
	}
	batches, err := scene.Batches()
	switch {
	case err != nil:
		return usageError{err}
	case streaming:
		return f.stream(cmd, scene, batches)
	case f.output == "":
		_, err = scenes.Write(cmd.Context(), cmd.OutOrStdout(), nil, batches)
		return err
	}
	n, err := scenes.WriteFolder(cmd.Context(), f.output, scene, batches)
	if files := scenes.FileNames(scene); err == nil {
		cmd.PrintErrf("%s: %s (%d measurements of %d targets in %v), %s, %s\n", f.output, files[0], n, scene.Count(), scene.Duration, files[1], files[2])
	}
	return err
}

func (f *simFlags) adjust(cmd *cobra.Command, s *sim.Scene) {
	given := cmd.Flags().Changed
	if given("duration") {
		s.Duration = f.duration
	}
	if f.flat {
		s.Origin = nil
	}
	for i := range s.Radars {
		r := &s.Radars[i]
		if r.Rotating = r.Rotating || f.rotating; given("clutter") {
			r.ClutterPerScan = f.clutter
		}
		if given("detection") {
			r.DetectionProbability = f.detection
		}
	}
}

func (f *simFlags) stream(cmd *cobra.Command, scene *sim.Scene, batches iter.Seq[*sim.Batch]) error {
	ctx := cmd.Context()
	client, err := f.connect.connect(cmd, "")
	if err != nil {
		return err
	}
	defer client.Close()
	added, err := scenes.Introduce(ctx, client, scene)
	if err != nil {
		return err
	}
	if len(added) > 0 {
		cmd.PrintErrln("added to the system's sensors:", strings.Join(added, ", "))
	}
	producer, err := client.Producer(ctx, pipeline.ProducerOptions{Recording: f.fast})
	if err != nil {
		return err
	}
	defer producer.Close()
	if err = scenes.Stream(ctx, batches, producer.Send); ctx.Err() != nil {
		// An interrupt is how an endless scene ends.
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
	} else if err != nil {
		return err
	}
	finish := producer.Flush
	if f.fast {
		finish = producer.End
	}
	err = finish(ctx)
	cmd.PrintErrf("%d measurements sent and acknowledged\n", producer.Stats().Acknowledged)
	return err
}
