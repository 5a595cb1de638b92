package node_test

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// startCluster returns three nodes with a partition each, and their cluster addresses.
func startCluster(t *testing.T, o node.Options) ([]*node.Node, []string) {
	o.Routes, o.Listen = []string{fixedAddress(), fixedAddress(), fixedAddress()}, anyPort
	o.Partitions, o.Storage = 3, 96<<20
	nodes, errs := make([]*node.Node, 3), make([]error, 3)
	var started sync.WaitGroup
	for i := range nodes {
		o := o
		o.Name, o.Cluster, o.Data = fmt.Sprint("n", i), o.Routes[i], t.TempDir()
		ctx := soon(t)
		started.Go(func() { nodes[i], errs[i] = node.Start(ctx, o) })
	}
	started.Wait()
	t.Cleanup(func() {
		var closed sync.WaitGroup
		for _, n := range nodes {
			if n != nil {
				closed.Go(n.Close)
			}
		}
		closed.Wait()
	})
	check(t, errors.Join(errs...))
	awaitShares(t, nodes[0].Client(), 1, 1, 1)
	return nodes, o.Routes
}

func awaitShares(t *testing.T, c *pipeline.Client, want ...int) (s pipeline.Status) {
	t.Helper()
	await(t, fmt.Sprint("shares of ", want), func() bool {
		s = must(c.Status(soon(t)))(t)
		var shares []int
		for _, n := range s.Nodes {
			shares = append(shares, n.Partitions)
		}
		slices.Sort(shares)
		return s.Ready() && slices.Equal(shares, want)
	})
	return s
}

func TestAClustersDoorKeepsOrder(t *testing.T) {
	t.Parallel()
	nodes, _ := startCluster(t, node.Options{Config: &cv})
	ms, out := fixes(7, 0, 30_000), consumer(t, nodes[1].Client(), pipeline.ConsumerOptions{})
	var got []tracker.Update
	for i, n := range nodes {
		conn := plainClient(t, n.URL())
		for _, m := range ms[i*10_000:][:10_000] {
			check(t, conn.Publish("trackline.in.gps", wire.AppendMeasurementJSON(nil, &m)))
		}
		got = append(got, read(t, out, 10_000)...)
	}
	wantOffline(t, cv, ms, got)
}

func TestAMemberLeavesEveryLogWithALeader(t *testing.T) {
	t.Parallel()
	nodes, _ := startCluster(t, node.Options{Config: &cv, SyncAlways: true})
	client, ms := nodes[1].Client(), fixes(7, 0, 200)
	send(t, client, ms[:100])
	nodes[0].Close()
	for p := range 3 {
		for _, log := range []store.Log{logsOf(client).Input(p), logsOf(client).Output(p)} {
			must(log.State(soon(t)))(t) // it gives up sooner than an election would begin
		}
	}
	send(t, client, ms[100:])
	wantOffline(t, cv, ms, read(t, consumer(t, client, pipeline.ConsumerOptions{FromStart: true}), len(ms)))
}

// Across a hand-over of the door a few messages may change places, but none is lost or doubled.
func TestNodesComeAndGoUnderAPlainPublisher(t *testing.T) {
	t.Parallel()
	client, o := onPlainServer(t)
	o.Partitions, o.Name = 6, "a"
	first := start(t, o)
	stop, sent := make(chan struct{}), make(chan int)
	go func() {
		for i := 0; ; i++ {
			select {
			case <-stop:
				sent <- i
				return
			case <-time.After(200 * time.Microsecond):
				_ = client.Conn().Publish("site.one.in.gps", wire.AppendMeasurementJSON(nil, &fixes(500, i, i+1)[0])) // the count will show a failure
			}
		}
	}()
	o.Name = "b"
	start(t, o)
	before := awaitShares(t, client, 3, 3)
	o.Name = "c"
	start(t, o)
	for p, now := range awaitShares(t, client, 2, 2, 2).Partitions {
		if was := before.Partitions[p].Owner; now.Owner != was && now.Owner != "c" {
			t.Errorf("partition %d went needlessly from %s to %s", p, was, now.Owner)
		}
	}
	first.Close()
	awaitShares(t, client, 3, 3)
	close(stop)
	n := <-sent
	if s := awaitCounted(t, client, n); s.Stats.Counts.Total() != uint64(n) || s.Stats.Counts[tracker.Duplicate] > 0 {
		t.Errorf("counted %v of %d", s.Stats.Counts, n)
	}
}

// The publisher does not wait for the worker, and the logs are far too small for what it sends.
func TestOverloadIsVisibleAndAccountedFor(t *testing.T) {
	t.Parallel()
	n := start(t, node.Options{Listen: anyPort, Partitions: 1, Storage: 4 << 20})
	conn := plainClient(t, n.URL())
	const each = 1000
	sent := 0
	await(t, "lag", func() bool {
		for range 50 {
			check(t, conn.Publish("trackline.in.gps", wire.AppendMeasurements(nil, wire.Origin{}, fixes(100, sent, sent+each))))
			sent += each
		}
		return must(n.Client().Status(soon(t)))(t).Lag > 0 && sent >= 100_000
	})
	await(t, "sent = processed + pending + refused", func() bool {
		s := must(n.Client().Status(soon(t)))(t)
		return s.Stats.Counts.Total()+s.Stats.Pending+each*s.Nodes[0].DoorDropped == uint64(sent)
	})
}
