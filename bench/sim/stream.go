package sim

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/trackline/trackline/tracker"
)

// batchSize is the most measurements, or truths, in one streamed batch.
const batchSize = 8192

// Truth is where a target really was.
type Truth struct {
	Time     int64 // Unix nanoseconds
	ID       string
	Frame    tracker.Frame // of Position: Geodetic or Flat
	Position [3]float64
	Velocity [3]float64 // east, north, up in m/s
}

// A Source says where a measurement came from.
type Source struct {
	ID      string // the target's; empty for clutter
	Outlier bool
}

// A Batch is a piece of a scene. Its measurements are in order of time, as is
// its truth. A large scan runs over several batches.
type Batch struct {
	Measurements []tracker.Measurement
	Sources      []Source // one for each measurement
	Truth        []Truth
}

// Batches returns the scene as a stream, or the reason why it cannot be made.
// Each step gives its truth and then its measurements. A batch is overwritten
// by the next, though its strings last. The stream can be read once.
func (s *Scene) Batches() (iter.Seq[*Batch], error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	scene := *s
	targets, err := scene.populate()
	if err != nil {
		return nil, err
	}
	r := &run{scene: &scene, world: newWorld(s.Origin), targets: targets}
	for i := range s.Radars {
		r.sensors = append(r.sensors, &radar{Radar: s.Radars[i], run: r, dice: newDice(s.Seed, radarStream, i)})
	}
	for i := range s.Feeds {
		r.sensors = append(r.sensors, &feed{Feed: s.Feeds[i], run: r, dice: newDice(s.Seed, feedStream, i), salt: mix(s.Seed + phaseStream + uint64(i)<<32)})
	}
	return r.play, nil
}

// Record returns the whole of a scene as one batch. It panics if the scene is
// endless or invalid, and so is for tests and benchmarks.
func (s *Scene) Record() *Batch {
	batches, err := s.Batches()
	if err != nil {
		panic("sim: " + err.Error())
	}
	if s.Duration == 0 {
		panic("sim: an endless scene cannot be recorded")
	}
	var all Batch
	for b := range batches {
		all.Measurements = append(all.Measurements, b.Measurements...)
		all.Sources = append(all.Sources, b.Sources...)
		all.Truth = append(all.Truth, b.Truth...)
	}
	return &all
}

// An event is a measurement to be made. A step's events are small, so that they
// can all be put in order before any is turned into a measurement.
type event struct {
	at     time.Duration // from the scene's start
	order  uint64        // among those of one time: the sensor, then its own choice
	target int32         // or noTarget
}

const noTarget = -1

type sensor interface {
	// schedule calls add for each measurement of the current step.
	schedule(add func(at time.Duration, order uint32, target int))
	// measure fills in all but the time of m. The target is nil for clutter.
	measure(at time.Duration, t *target, m *tracker.Measurement) (outlier bool)
}

// A run is one playing of a scene.
type run struct {
	scene   *Scene
	world   *world
	targets []target
	sensors []sensor

	step     int
	from, to time.Duration // the current step, from the scene's start
	events   []event
	batch    Batch
}

func (r *run) play(yield func(*Batch) bool) {
	s := r.scene
	for ; r.step < s.steps(); r.step++ {
		r.from = time.Duration(r.step) * s.Step
		r.to = r.from + s.Step
		if s.Duration != 0 {
			r.to = min(r.to, s.Duration)
		}
		if !r.tellTruth(yield) || !r.measure(yield) || !r.flush(yield, 1) {
			return
		}
		for i := range r.targets {
			if t := &r.targets[i]; t.alive(r.step) {
				t.advance(s.Step.Seconds())
			}
		}
	}
}

// flush yields the batch if it holds at least n things, and reports whether to go on.
func (r *run) flush(yield func(*Batch) bool, n int) bool {
	b := &r.batch
	if len(b.Measurements)+len(b.Truth) < n {
		return true
	}
	more := yield(b)
	*b = Batch{b.Measurements[:0], b.Sources[:0], b.Truth[:0]}
	return more
}

func (r *run) tellTruth(yield func(*Batch) bool) bool {
	now := r.scene.Start.Add(r.from).UnixNano()
	for i := range r.targets {
		if t := &r.targets[i]; t.alive(r.step) {
			position, velocity := r.world.state(t.pose)
			r.batch.Truth = append(r.batch.Truth, Truth{now, t.id, r.world.frame, position, velocity})
			if !r.flush(yield, batchSize) {
				return false
			}
		}
	}
	return true
}

func (r *run) measure(yield func(*Batch) bool) bool {
	r.events = r.events[:0]
	for i, s := range r.sensors {
		s.schedule(func(at time.Duration, order uint32, target int) {
			r.events = append(r.events, event{at, uint64(i)<<32 | uint64(order), int32(target)})
		})
	}
	slices.SortFunc(r.events, func(a, b event) int {
		if a.at != b.at {
			return cmp.Compare(a.at, b.at)
		}
		return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.target, b.target))
	})
	b, start := &r.batch, r.scene.Start.UnixNano()
	for _, e := range r.events {
		var t *target
		var source Source
		if e.target != noTarget {
			t = &r.targets[e.target]
			source.ID = t.id
		}
		b.Measurements = append(b.Measurements, tracker.Measurement{Time: start + int64(e.at)})
		source.Outlier = r.sensors[e.order>>32].measure(e.at, t, &b.Measurements[len(b.Measurements)-1])
		b.Sources = append(b.Sources, source)
		if !r.flush(yield, batchSize) {
			return false
		}
	}
	return true
}

// seenBy yields the living targets that the named sensor sees.
func (r *run) seenBy(name string) iter.Seq2[int, *target] {
	return func(yield func(int, *target) bool) {
		for i := range r.targets {
			t := &r.targets[i]
			seen := t.traffic.SeenBy == nil || slices.Contains(t.traffic.SeenBy, name)
			if seen && t.alive(r.step) && !yield(i, t) {
				return
			}
		}
	}
}

// pose returns a target's pose at a time in the current step.
func (r *run) pose(t *target, at time.Duration) pose { return t.after((at - r.from).Seconds()) }

// firstTick returns the first of the times phase + k·period in or after the current step.
func (r *run) firstTick(phase, period time.Duration) time.Duration {
	return phase + (r.from - phase + period - 1).Truncate(period)
}
