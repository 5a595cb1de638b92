package faulttest

import (
	"context"
	"errors"
	"fmt"
	"hash/crc64"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// deadline is generous, for a loaded machine.
const deadline = 2 * time.Minute

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > deadline {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// A ledger sums each track's updates, bit for bit and in order.
type ledger struct {
	mu      sync.Mutex
	tracks  map[string]account
	updates int
	scratch []byte
}

type account struct {
	updates int
	sum     uint64
}

var crcTable = crc64.MakeTable(crc64.ECMA)

func (l *ledger) add(us []tracker.Update) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.tracks == nil {
		l.tracks = map[string]account{}
	}
	for i := range us {
		name := us[i].Track
		a := l.tracks[name]
		l.scratch = wire.AppendUpdates(l.scratch[:0], us[i:i+1])
		l.tracks[strings.Clone(name)] = account{a.updates + 1, crc64.Update(a.sum, crcTable, l.scratch)}
	}
	l.updates += len(us)
}

func (l *ledger) count() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.updates
}

// A flow is one scene, how to send it, and how fast.
type flow struct {
	scene   sim.Scene
	options pipeline.ProducerOptions
	rate    float64 // measurements a second
}

// mixedTraffic is two recordings, one of two radars fused with ADS-B and one of
// vehicles, and live ships sent through the door.
func mixedTraffic(t testing.TB, seed uint64) []flow {
	recorded := must(sim.Preset("fusion", 20, seed))(t)
	road := must(sim.Preset("road", 2000, seed))(t)
	ships := must(sim.Preset("sea", 200, seed))(t)
	ships.Traffic = ships.Traffic[:1]
	ships.Traffic[0].Prefix = "door-"
	return []flow{
		{recorded, pipeline.ProducerOptions{Recording: true}, 500},
		{road, pipeline.ProducerOptions{Recording: true, BufferBytes: 1 << 20}, 4000},
		{ships, pipeline.ProducerOptions{Door: "ais", BufferBytes: 1 << 20}, 500},
	}
}

// A trial keeps traffic flowing through a system, reads the durable output, and
// tracks the same traffic offline.
type trial struct {
	t          testing.TB
	client     *pipeline.Client
	producers  []*pipeline.Producer
	burst      atomic.Bool // send as fast as the system takes it
	stop       context.CancelFunc
	senders    sync.WaitGroup
	want, got  ledger
	partitions []silence
}

// silence measures the gaps in one partition's output.
type silence struct{ last, longest atomic.Int64 }

// startTrial puts the first flow's settings in force, and starts the traffic.
func startTrial(t testing.TB, c pipeline.Connection, flows []flow) *trial {
	c.Wait = deadline
	tr := &trial{t: t, client: must(pipeline.Connect(t.Context(), c))(t)}
	t.Cleanup(tr.client.Close)
	cfg := flows[0].scene.Config()
	cfg.Targets.Timeout = tracker.Duration(1000 * time.Hour) // the moment of a deletion may differ between runs
	settings := must(tr.client.Apply(t.Context(), cfg))(t)
	tr.partitions = make([]silence, settings.Partitions)

	consumer := must(tr.client.Consumer(t.Context(), pipeline.ConsumerOptions{FromStart: true}))(t)
	var reader sync.WaitGroup
	reader.Go(func() { tr.read(consumer) })
	sending, stop := context.WithCancel(t.Context())
	tr.stop = stop
	t.Cleanup(func() {
		tr.senders.Wait()
		reader.Wait()
		consumer.Close()
		for _, p := range tr.producers {
			p.Close()
		}
	})
	for _, f := range flows {
		p := must(tr.client.Producer(t.Context(), f.options))(t)
		tr.producers = append(tr.producers, p)
		offline := must(tracker.New(cfg))(t)
		tr.senders.Go(func() {
			if err := tr.send(sending, f, p, offline); err != nil && t.Context().Err() == nil {
				t.Errorf("sending: %v", err)
			}
		})
	}
	return tr
}

func (tr *trial) send(ctx context.Context, f flow, p *pipeline.Producer, offline *tracker.Tracker) error {
	f.scene.Duration = 0
	batches, err := f.scene.Batches()
	if err != nil {
		return err
	}
	var out tracker.Output
	at, due := tracker.Arrival{Recording: 1}, time.Now()
sending:
	for b := range batches {
		for ms := range slices.Chunk(b.Measurements, int(f.rate/50)) {
			if ctx.Err() != nil || p.Send(ctx, ms...) != nil {
				break sending
			}
			out.Reset()
			offline.Process(at, ms, &out)
			tr.want.add(out.Updates)
			at.Time = ms[len(ms)-1].Time
			if due = due.Add(time.Duration(float64(len(ms)) / f.rate * 1e9)); tr.burst.Load() && f.rate > 1000 {
				due = time.Now()
			}
			time.Sleep(time.Until(due))
		}
	}
	ctx, cancel := context.WithTimeout(tr.t.Context(), deadline)
	defer cancel()
	if !f.options.Recording {
		return p.Flush(ctx)
	}
	out.Reset()
	offline.End(at, &out)
	tr.want.add(out.Updates)
	return p.End(ctx)
}

func (tr *trial) read(c *pipeline.Consumer) {
	for {
		b, err := c.Next(tr.t.Context())
		if errors.Is(err, context.Canceled) {
			return
		} else if err != nil {
			tr.t.Errorf("reading: %v", err)
			return
		}
		s, now := &tr.partitions[b.Partition], time.Now().UnixNano()
		if last := s.last.Swap(now); last != 0 {
			s.longest.Store(max(s.longest.Load(), now-last))
		}
		tr.got.add(b.Updates)
	}
}

// awaitOutput waits until every partition has given output since it was called.
func (tr *trial) awaitOutput() {
	tr.t.Helper()
	since := time.Now().UnixNano()
	for p := range tr.partitions {
		s := &tr.partitions[p]
		await(tr.t, fmt.Sprintf("output of partition %d", p), func() bool { return s.last.Load() > since })
	}
}

// longestSilence returns the longest gap in any partition's output since the last call.
func (tr *trial) longestSilence() (longest time.Duration) {
	for p := range tr.partitions {
		longest = max(longest, time.Duration(tr.partitions[p].longest.Swap(0)))
	}
	return longest
}

// awaitNodes waits until this many nodes are ready, with even shares and little to do.
func (tr *trial) awaitNodes(n int) (s pipeline.Status) {
	tr.t.Helper()
	await(tr.t, fmt.Sprintf("%d ready nodes", n), func() bool {
		var err error
		if s, err = tr.client.Status(tr.t.Context()); err != nil || len(s.Nodes) != n || !s.Ready() || s.Lag > 20*uint64(len(s.Partitions)) {
			return false
		}
		return !slices.ContainsFunc(s.Nodes, func(node pipeline.NodeStatus) bool {
			return node.Partitions < len(s.Partitions)/n || node.Partitions > (len(s.Partitions)+n-1)/n
		})
	})
	return s
}

// finish ends the traffic, and fails unless the durable output is that of the offline run.
func (tr *trial) finish() {
	t := tr.t
	t.Helper()
	tr.stop()
	tr.senders.Wait()
	var sent uint64
	for _, p := range tr.producers {
		sent += p.Stats().Sent
	}
	var counted uint64
	for start := time.Now(); time.Since(start) < deadline; time.Sleep(50 * time.Millisecond) {
		s, _ := tr.client.Status(t.Context()) // a failure counts nothing
		if counted = s.Stats.Counts.Total(); counted >= sent && tr.got.count() >= tr.want.count() {
			break
		}
	}
	if counted != sent {
		t.Errorf("%d measurements were sent, and %d counted", sent, counted)
	}
	tr.got.mu.Lock()
	defer tr.got.mu.Unlock()
	wrong := 0
	for name, want := range tr.want.tracks {
		if got := tr.got.tracks[name]; got != want {
			if wrong++; wrong <= 5 {
				t.Errorf("track %s: %+v, and offline %+v", name, got, want)
			}
		}
	}
	if wrong > 0 || tr.got.updates != tr.want.updates || tr.want.updates == 0 {
		t.Errorf("%d tracks differ; %d updates, and offline %d", wrong, tr.got.updates, tr.want.updates)
	}
	t.Logf("%d measurements gave %d updates of %d tracks", sent, tr.got.updates, len(tr.got.tracks))
}
