package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/replay"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/export"
	"github.com/trackline/trackline/tracker"
)

func init() { register(newReplayCommand) }

const (
	// replayDrain is how long an interrupted replay waits for its acknowledgements.
	replayDrain = 5 * time.Second
	maxMultiply = 10_000_000
)

type replayFlags struct {
	input      inputFlags
	config     *configFlag
	connection *connectFlags
	options    replay.Options
	speed      string
	door       bool
	patience   time.Duration
}

func newReplayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay FILE...",
		Short: "Publish recordings to a running system",
		Long: `Replay sorts files as track does, publishes them, and waits until the logs have
acknowledged every measurement. The results are those that track prints.

The measurements keep their own times at any speed, and have a clock of their own,
so a replay neither ends live tracks nor is ended by them.`,
		Example: `  trackline replay ships.csv
  trackline replay ships.csv --speed 10 --nats nats://127.0.0.1:4222
  trackline replay ships.csv --multiply 1000 --loop --rate 500000`,
		Args: needFiles,
		RunE: f.run,
	}
	f.input.add(cmd)
	f.config, f.connection = addConfigFlag(cmd), addConnectFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.speed, "speed", "max", "play `N` times as fast as it was recorded, or at max")
	flags.Float64Var(&f.options.Rate, "rate", 0, "send `N` measurements a second, whatever their times")
	flags.IntVar(&f.options.Multiply, "multiply", 1, "send `K` of each target, named id, id#2, id#3 and so on")
	flags.BoolVar(&f.options.Loop, "loop", false, "start again at the end, with later times, until interrupted")
	flags.BoolVar(&f.door, "door", false, "send through <prefix>.in.<sensor>, as a publish-only user must")
	flags.DurationVar(&f.patience, "give-up", 2*time.Minute, "fail when nothing has been acknowledged for this long; 0 waits for ever")
	return cmd
}

func (f *replayFlags) check(cmd *cobra.Command) error {
	if f.speed != "max" {
		speed, err := strconv.ParseFloat(strings.TrimSuffix(f.speed, "x"), 64)
		if err != nil || !(speed > 0) || math.IsInf(speed, 0) {
			return usageErrorf("--speed %q is neither a positive number nor max", f.speed)
		}
		f.options.Speed = speed
	}
	switch {
	case cmd.Flags().Changed("rate") && f.options.Rate == 0:
		return usageErrorf("--rate must be more than 0")
	case f.options.Multiply < 1 || f.options.Multiply > maxMultiply:
		return usageErrorf("--multiply must be from 1 to %d", maxMultiply)
	}
	if err := f.options.Validate(); err != nil {
		return usageError{err}
	}
	return nil
}

func (f *replayFlags) run(cmd *cobra.Command, paths []string) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	file, err := f.config.load()
	if err != nil {
		return err
	}
	client, err := f.connection.connect(cmd, file.Prefix)
	if err != nil {
		return err
	}
	defer client.Close()

	options := pipeline.ProducerOptions{Recording: true}
	if f.door {
		options.Door = cmp.Or(f.input.sensor, tracker.DefaultSensor)
	}
	producer, err := client.Producer(cmd.Context(), options)
	if err != nil {
		return err
	}
	defer producer.Close()

	// Which rows are plots is for the running system to say, where it may be asked.
	if f.options.Config = file.Config; !f.door {
		settings, err := client.Settings(cmd.Context())
		if err != nil {
			return err
		}
		f.options.Config = settings.Config
	}
	in, err := readSorted(cmd, &f.input, paths, &f.options.Config)
	if err != nil {
		return err
	}
	defer in.Close()
	if in.columns&(export.Geodetic|export.Flat) == 0 && !f.door {
		return errors.New("the recording has only range and azimuth, from sensors that the running system has no position for: " +
			`set sensors.NAME.position, sigma_range and sigma_azimuth with "trackline config apply"`)
	}
	return f.publish(cmd, in, producer)
}

func (f *replayFlags) publish(cmd *cobra.Command, in *sortedInput, producer *pipeline.Producer) error {
	var total int64
	if !f.options.Loop {
		total = in.Len() * int64(f.options.Multiply)
	}
	bar, began := startProgress(cmd, "replaying", total), time.Now()
	ctx, stop := watchProducer(cmd, producer, f.patience, bar)
	_, err := replay.Play(ctx, in, f.options, func(ctx context.Context, ms []tracker.Measurement) error {
		return producer.Send(ctx, ms...)
	})
	if err == nil {
		err = producer.End(ctx)
	}
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	stop()
	bar.end()

	if err != nil && cmd.Context().Err() != nil {
		// What was sent is still a recording, with open scans to close.
		drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), replayDrain)
		defer cancel()
		if err = context.Canceled; producer.End(drain) == nil && f.options.Loop {
			err = nil // the only way for a loop to end
		}
	}
	s, took := producer.Stats(), time.Since(began)
	cmd.PrintErrf("%d measurements sent, %d acknowledged, %d malformed%s; %v, %.0f a second\n", s.Sent, s.Acknowledged,
		in.counts.Malformed, describeSkipped(in.counts), took.Round(time.Millisecond), float64(s.Acknowledged)/max(took.Seconds(), 1e-6))
	return err
}

// watchProducer shows a producer's progress and logs its troubles, until stop is
// called. The context ends if measurements wait in vain for longer than patience.
func watchProducer(cmd *cobra.Command, p *pipeline.Producer, patience time.Duration, bar *progress) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(cmd.Context())
	done, log := make(chan struct{}), logger(cmd)
	go func() {
		defer close(done)
		var acknowledged uint64
		for moved, warned, ticks := time.Now(), false, time.Tick(100*time.Millisecond); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
			}
			s := p.Stats()
			bar.set(int64(s.Acknowledged))
			switch stuck := time.Since(moved); {
			case s.Acknowledged > acknowledged || s.Acknowledged == s.Sent && s.Trouble == nil:
				acknowledged, moved, warned = s.Acknowledged, time.Now(), false
			case patience > 0 && stuck > patience:
				cancel(errors.Join(fmt.Errorf("nothing was acknowledged for %v (see --give-up)", patience), s.Trouble))
			case stuck > 2*time.Second && !warned:
				warned = true
				log.Warn().AnErr("cause", s.Trouble).Msg("waiting for the logs to take more")
			}
		}
	}()
	return ctx, func() { cancel(nil); <-done }
}
