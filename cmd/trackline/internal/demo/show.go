package demo

import (
	"context"
	"fmt"
	"iter"
	"math"
	"time"

	"github.com/trackline/trackline/bench/replay"
	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/cmd/trackline/internal/recording"
	"github.com/trackline/trackline/cmd/trackline/internal/scenes"
	"github.com/trackline/trackline/cmd/trackline/internal/summary"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
)

const (
	// A simulation begins in the past, so that the map opens on confirmed tracks
	// with trails. A large one begins less far back, to catch up as quickly.
	headStart             = 90 * time.Second
	headStartMeasurements = 100_000

	longestPlayback = 5 * time.Minute // unless a speed is asked for
)

// A Show is traffic to put on the map.
type Show interface {
	// describe says what will be seen, and where: the JSON members of a position.
	describe() (what, where string)
	// prepare returns the producer that play is to be given.
	prepare(context.Context, *pipeline.Client) (*pipeline.Producer, error)
	play(context.Context, *pipeline.Producer) error
}

type simulation struct {
	scene   *sim.Scene
	batches iter.Seq[*sim.Batch]
}

// Simulation shows a scene in real time. It has no end if its targets turn back at its edge.
func Simulation(scene *sim.Scene) (Show, error) {
	past := min(headStart, scene.Duration/10)
	if scene.Traffic[0].Edge == sim.TurnBack {
		scene.Duration, past = 0, headStart
	}
	past = min(past, headStartMeasurements*time.Second/time.Duration(scene.Count()))
	scene.Start = time.Now().Add(-past).Truncate(time.Second)
	batches, err := scene.Batches()
	return simulation{scene, batches}, err
}

func (s simulation) describe() (what, where string) {
	where = position(tracker.Flat, [3]float64{2000, 1000})
	if o := s.scene.Origin; o != nil {
		where = position(tracker.Geodetic, [3]float64{o[0] - math.Copysign(0.015, o[0]), o[1] + 0.06})
	}
	return "Simulating " + summary.Count(uint64(s.scene.Count()), "target"), where
}

func (s simulation) prepare(ctx context.Context, c *pipeline.Client) (*pipeline.Producer, error) {
	if _, err := scenes.Introduce(ctx, c, s.scene); err != nil {
		return nil, err
	}
	return c.Producer(ctx, pipeline.ProducerOptions{})
}

func (s simulation) play(ctx context.Context, p *pipeline.Producer) error {
	return scenes.Stream(ctx, s.batches, p.Send)
}

type playback struct {
	recording *recording.Recording
	options   replay.Options
}

// Playback shows a recording at so many times its own speed; zero picks one.
func Playback(r *recording.Recording, cfg tracker.Config, speed float64, loop bool) (Show, error) {
	if first, last := r.Span(); speed == 0 {
		speed = max(1, math.Ceil((float64(last)-float64(first))/float64(longestPlayback)))
	}
	p := playback{r, replay.Options{Speed: speed, Loop: loop, Config: cfg}}
	return p, p.options.Validate()
}

func (p playback) describe() (what, where string) {
	where = position(tracker.Flat, [3]float64{})
	for ms, err := range p.recording.Batches(1) {
		if err == nil && ms[0].Frame != tracker.Polar {
			where = position(ms[0].Frame, ms[0].Position)
		}
		break
	}
	first, last := p.recording.Span()
	what = fmt.Sprintf("Playing %s, %v long,", summary.Count(uint64(p.recording.Len()), "measurement"), time.Duration(last-first).Round(time.Second))
	if p.options.Speed == 1 {
		return what + " in real time", where
	}
	return fmt.Sprintf("%s at %g times the speed", what, p.options.Speed), where
}

func (playback) prepare(ctx context.Context, c *pipeline.Client) (*pipeline.Producer, error) {
	return c.Producer(ctx, pipeline.ProducerOptions{Recording: true})
}

func (p playback) play(ctx context.Context, producer *pipeline.Producer) error {
	send := func(ctx context.Context, ms []tracker.Measurement) error { return producer.Send(ctx, ms...) }
	if _, err := replay.Play(ctx, p.recording, p.options, send); err != nil {
		return err
	}
	return producer.End(ctx)
}

func position(frame tracker.Frame, p [3]float64) string {
	if frame == tracker.Geodetic {
		return fmt.Sprintf(`"lat":%.3f,"lon":%.3f`, p[0], math.Remainder(p[1], 360))
	}
	return fmt.Sprintf(`"x":%.0f,"y":%.0f`, p[0], p[1])
}
