//go:build unix

package faulttest

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/cluster"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/internal/worker"
)

var (
	faultCount = flag.Int("faults", 0, "how many faults to draw at random; with 0, each quick kind once")
	seed       = flag.Uint64("seed", 1, "of the traffic, and of the choice of faults and victims")
)

type fault struct {
	name   string
	inject func(*system)
	slow   bool // left to the long form
}

var faults = []fault{
	{name: "kill a worker", inject: func(s *system) { s.crash(s.anyOf(s.workers)) }},
	{name: "pause a worker", inject: func(s *system) { s.pause(s.anyOf(s.workers)) }},
	{name: "kill in mid-checkpoint", inject: (*system).killInCheckpoint},
	{name: "join and leave", inject: (*system).joinAndLeave},
	{name: "full log", inject: (*system).fillLog},
	{name: "rolling restart", inject: (*system).rollingRestart},
	{name: "kill a stream leader", inject: func(s *system) { s.crash(s.leader()) }},
	{name: "pause a stream leader", inject: func(s *system) { s.pause(s.leader()) }, slow: true},
	{name: "kill every process", inject: (*system).killAll, slow: true},
}

func TestClusterUnderFaults(t *testing.T) {
	t.Parallel()
	s := startSystem(t, *seed, mixedTraffic(t, *seed), "--partitions", "4", "--storage", "32MiB")
	plan := slices.DeleteFunc(slices.Clone(faults), func(f fault) bool { return f.slow })
	if *faultCount > 0 {
		plan = nil
		for range *faultCount {
			plan = append(plan, s.anyFault())
		}
	}
	injected := map[string]int{}
	for i, f := range plan {
		time.Sleep(time.Duration(s.random.IntN(300)) * time.Millisecond)
		start := time.Now()
		f.inject(s)
		s.settle()
		injected[f.name]++
		t.Logf("%d: %s took %.1f s; the longest silence was %.1f s", i+1, f.name, time.Since(start).Seconds(), s.longestSilence().Seconds())
	}
	s.finish()
	t.Log(injected)
}

func TestSingleNodeKilledInMidStream(t *testing.T) {
	t.Parallel()
	address := freeAddress()
	p := serve(t, "alone", "--listen", address, "--partitions", "4", "--storage", "64MiB")
	tr := startTrial(t, pipeline.Connection{URL: address}, mixedTraffic(t, *seed))
	for round := range 4 {
		tr.burst.Store(round%2 == 1) // so that there are checkpoints to recover from
		before := tr.got.count()
		await(t, "output", func() bool { return tr.got.count() > before+2000+60_000*(round%2) })
		p.kill()
		p.start()
	}
	tr.finish()
}

func (s *system) anyFault() fault { return faults[s.random.IntN(len(faults))] }

func (s *system) anyOf(ps []*process) *process { return ps[s.random.IntN(len(ps))] }

// leader returns the server that leads one of the logs.
func (s *system) leader() *process {
	logs := store.Store{Prefix: store.DefaultPrefix}
	p := s.random.IntN(len(s.partitions))
	log := []store.Log{logs.Input(p), logs.Output(p)}[s.random.IntN(2)]
	js := must(jetstream.New(s.client.Conn()))(s.t)
	var name string
	await(s.t, "a leader", func() bool {
		if stream, err := js.Stream(s.t.Context(), log.Stream); err == nil {
			name = stream.CachedInfo().Cluster.Leader
		}
		return name != ""
	})
	return s.named(name)
}

// crash lets the others carry on alone before it starts p again.
func (s *system) crash(p *process) {
	p.kill()
	s.settle()
	p.start()
}

// pause wakes p once it has been replaced, still believing that it is the owner.
func (s *system) pause(p *process) {
	p.signal(syscall.SIGSTOP)
	s.awaitNodes(len(s.servers) + len(s.workers) - 1)
	s.awaitOutput()
	p.signal(syscall.SIGCONT)
}

func (s *system) joinAndLeave() {
	p := serve(s.t, fmt.Sprint("worker", s.random.Uint32()), "--nats", s.urls)
	s.workers = append(s.workers, p)
	s.settle()
	s.workers[0].terminate()
	s.workers = s.workers[1:]
}

func (s *system) rollingRestart() {
	for _, p := range slices.Concat(s.servers, s.workers) {
		p.terminate()
		p.start()
		s.settle()
	}
}

func (s *system) killAll() {
	all := slices.Concat(s.servers, s.workers)
	for _, p := range all {
		p.kill()
	}
	for _, p := range all {
		p.start()
	}
}

// killInCheckpoint kills a worker as the first chunk of one of its checkpoints goes by.
func (s *system) killInCheckpoint() {
	victim := s.anyOf(s.workers)
	status := s.awaitNodes(len(s.servers) + len(s.workers))
	p := slices.IndexFunc(status.Partitions, func(p pipeline.PartitionStatus) bool { return p.Owner == victim.name })
	chunks := must(s.client.Conn().SubscribeSync(store.Store{Prefix: store.DefaultPrefix}.Chunks(strconv.Itoa(p), "*").Subject))(s.t)
	s.burst.Store(true)
	must(chunks.NextMsg(deadline))(s.t)
	victim.kill()
	s.burst.Store(false)
	if err := chunks.Unsubscribe(); err != nil {
		s.t.Fatal(err)
	}
	s.settle()
	victim.start()
}

// fillLog plays a node that holds every partition and does no work, until a log pushes back.
func (s *system) fillLog() {
	idler := cluster.Member{ID: "idler", Name: "idler", Held: map[int]worker.Holding{}}
	for p := range s.partitions {
		idler.Held[p] = worker.Holding{Epoch: math.MaxInt64, Active: true}
	}
	beat := must(json.Marshal(idler))(s.t)
	s.burst.Store(true)
	await(s.t, "a full log", func() bool {
		_ = s.client.Conn().Publish(store.DefaultPrefix+".node.beat", beat) // the next will do
		return slices.ContainsFunc(s.producers, func(p *pipeline.Producer) bool { return errors.Is(p.Stats().Trouble, store.ErrFull) })
	})
	s.burst.Store(false)
}
