package main

import (
	"cmp"
	"errors"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/bench/speed"
	"github.com/trackline/trackline/cmd/trackline/internal/outfile"
)

func init() { registerUnder("bench", newBenchPipelineCommand) }

type benchPipelineFlags struct {
	*benchFlags
	connect              *connectFlags
	duration, maxLatency time.Duration
	rate                 float64
	plot                 string
}

func newBenchPipelineCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "pipeline",
		Short: "Measure a whole node beside its baselines, or load a running cluster",
		Long: `Without --nats, start a node on loopback with its logs in a temporary folder, and
count the results that reach its durable output. Beside it run the transport
(the same, with workers that do no tracking) and a plain tracker (gonum, with a
JSON message each way over core NATS).

With --nats, send that system open-loop load: at --rate, or at rising rates to
find the highest that it holds. Latency counts from when each measurement was
due to be sent. The made-up tracks reach the system's readers, and stay until
they time out. The exit status is 1 if no rate held.`,
		Example: `  trackline bench pipeline --json
  trackline bench pipeline --nats nats://127.0.0.1:4222 --rate 200000 --duration 1m
  trackline bench pipeline --nats nats://127.0.0.1:4222 --plot latency.png`,
		Args: cobra.NoArgs,
	}
	f := &benchPipelineFlags{benchFlags: addBenchFlags(cmd, 100_000), connect: addConnectFlags(cmd)}
	flags := cmd.Flags()
	flags.Lookup("nats").Usage = "`URL` of a running system to load, or several joined by commas"
	flags.DurationVar(&f.duration, "duration", 0, "of the whole benchmark (default 28s); with --nats, of each rate (default 5s)")
	flags.Float64Var(&f.rate, "rate", 0, "with --nats: measurements a second (default: find the highest that holds)")
	flags.DurationVar(&f.maxLatency, "max-latency", 500*time.Millisecond, "with --nats: the highest p99 at which a rate holds")
	flags.StringVar(&f.plot, "plot", "", "with --nats: draw latency against rate in this .png or .svg `file`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := cmp.Or(f.check(), f.checkLoad(cmd)); err != nil {
			return err
		}
		if f.connect.URL != "" {
			return f.load(cmd)
		}
		log := logger(cmd)
		result, err := speed.Pipeline(cmd.Context(), speed.PipelineOptions{
			Tracks: f.tracks, Duration: cmp.Or(f.duration, 28*time.Second),
			Progress: func(what string) { log.Info().Msg("measuring " + what) },
		})
		if err != nil {
			return err
		}
		return f.print(cmd, result)
	}
	return cmd
}

func (f *benchPipelineFlags) plotFormat() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(f.plot), "."))
}

func (f *benchPipelineFlags) checkLoad(cmd *cobra.Command) error {
	for _, name := range []string{"rate", "max-latency", "plot"} {
		if f.connect.URL == "" && cmd.Flags().Changed(name) {
			return usageErrorf("--%s is for loading a running system: give --nats URL too", name)
		}
	}
	switch {
	case f.duration < 0 || f.duration > speed.MaxDuration:
		return usageErrorf("--duration %v: give from 0 to %v", f.duration, speed.MaxDuration)
	case f.rate != 0 && !(f.rate >= 1 && f.rate <= speed.MaxRate):
		return usageErrorf("--rate %g: give from 1 to %.0f", f.rate, speed.MaxRate)
	case f.maxLatency <= 0:
		return usageErrorf("--max-latency %v: give more than 0", f.maxLatency)
	case f.plot != "" && f.plotFormat() != "png" && f.plotFormat() != "svg":
		return usageErrorf("--plot %s: the name must end in .png or .svg", f.plot)
	}
	return nil
}

func (f *benchPipelineFlags) load(cmd *cobra.Command) error {
	var picture *outfile.File
	if f.plot != "" { // A path that cannot be written must not cost a whole run.
		var err error
		if picture, err = outfile.Create(f.plot, nil); err != nil {
			return err
		}
		defer picture.Discard()
	}
	client, err := f.connect.connect(cmd, "")
	if err != nil {
		return err
	}
	defer client.Close()
	log := logger(cmd)
	log.Info().Str("server", client.Conn().ConnectedAddr()).Int("tracks", f.tracks).Msg("loading with made-up tracks")
	result, err := speed.Load(cmd.Context(), client, speed.LoadOptions{
		Tracks: f.tracks, Rate: f.rate, Duration: cmp.Or(f.duration, 5*time.Second), MaxLatency: f.maxLatency,
		Progress: func(s speed.LoadStep) {
			log.Info().Float64("rate", s.Rate).Float64("p99_ms", s.P99).Int64("lag", s.Lag).Int64("lost", s.Lost).Msg("tried")
		},
	})
	if len(result.Steps) > 0 { // What was measured before an interruption is still worth having.
		err = cmp.Or(err, f.print(cmd, result))
	}
	if err == nil && picture != nil {
		if err = result.Plot(picture, f.plotFormat()); err == nil {
			err = picture.Commit()
		}
	}
	if err == nil && result.Held == 0 {
		return errors.New("no rate held")
	}
	return err
}
