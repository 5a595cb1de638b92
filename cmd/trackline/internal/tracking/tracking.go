// Package tracking runs trackers with no broker between them and their input:
// over a recording, over a recording with hindsight, or over a live stream.
package tracking

import (
	"math"
	"sync"

	"github.com/trackline/trackline/tracker"
)

// Options say how to track. Partitions and Batch change the speed, never the result.
type Options struct {
	Config     tracker.Config
	Partitions int // trackers that work side by side; zero means one
	Batch      int // most measurements in one step; zero means a good size
}

const defaultBatch = 4096

// A Sink takes the results. No slice may be kept past the call.
type Sink interface {
	// Tracked is told of measurements that have gone to the trackers, and of
	// those, from this call or earlier ones, that were not used.
	Tracked(ms []tracker.Measurement, refused []tracker.Refusal)
	// Write takes updates. It may be called from another goroutine than Tracked,
	// at the same time.
	Write(updates []tracker.Update) error
}

// A shard is the tracker of one partition.
type shard struct {
	*tracker.Tracker
	in  []tracker.Measurement
	out tracker.Output
}

// A bank shares measurements among shards as a cluster would.
type bank struct {
	cfg    tracker.Config
	shards []*shard
	sink   Sink
	queue  queue // updates that have yet to be written
}

func newBank(o Options, sink Sink) (*bank, error) {
	b := &bank{cfg: o.Config, sink: sink, queue: newQueue()}
	for range max(o.Partitions, 1) {
		t, err := tracker.New(o.Config)
		if err != nil {
			return nil, err
		}
		b.shards = append(b.shards, &shard{Tracker: t})
	}
	return b, nil
}

// process gives each shard its part of ms, and moves every shard's clock on.
func (b *bank) process(at tracker.Arrival, ms []tracker.Measurement) {
	if len(b.shards) == 1 {
		b.shards[0].in = ms
	} else {
		for _, s := range b.shards {
			s.in = s.in[:0]
		}
		for i := range ms {
			s := b.shards[b.cfg.Partition(&ms[i], len(b.shards))]
			s.in = append(s.in, ms[i])
		}
	}
	b.sink.Tracked(ms, nil)
	b.step(func(s *shard) {
		s.Process(at, s.in, &s.out)
		s.Tick(at, &s.out)
	})
}

func (b *bank) end(at tracker.Arrival) { b.step(func(s *shard) { s.End(at, &s.out) }) }

// step runs work on all shards at once, and gathers what they give.
func (b *bank) step(work func(*shard)) {
	var wg sync.WaitGroup
	for _, s := range b.shards[1:] {
		wg.Go(func() { work(s) })
	}
	work(b.shards[0])
	wg.Wait()
	for _, s := range b.shards {
		b.sink.Tracked(nil, s.out.Refusals)
		b.queue.add(s.out.Updates)
		s.out.Reset()
	}
}

// settled returns a time before which no shard will give another update.
func (b *bank) settled(at tracker.Arrival) int64 {
	settled := at.Time
	for _, s := range b.shards {
		settled = min(settled, s.Settled(at))
	}
	return settled
}

// due returns the live time at which some shard next needs a tick.
func (b *bank) due() (first int64, ok bool) {
	first = math.MaxInt64
	for _, s := range b.shards {
		if at, due := s.Due(); due {
			first, ok = min(first, at), true
		}
	}
	return first, ok
}

func (b *bank) stats() tracker.Stats {
	var all tracker.Stats
	for _, s := range b.shards {
		all.Add(s.Stats())
	}
	return all
}
