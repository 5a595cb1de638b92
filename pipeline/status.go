package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/tracker"
)

// Status describes a whole system at one moment.
type Status struct {
	Nodes      []NodeStatus      // that answered, in order of name
	Partitions []PartitionStatus // all of them, by number
	// Stats is the sum over the partitions that have an owner, with what the
	// nodes' doors found malformed.
	Stats   tracker.Stats
	Rate    float64       // measurements a second, over all partitions
	Lag     uint64        // input messages that wait for a worker, over all partitions
	Latency time.Duration // the longest of the partitions'
}

// NodeStatus describes one node. Its counts run from the node's start.
type NodeStatus struct {
	Name       string
	Started    time.Time
	Problem    string // why it is not ready; empty if it is
	Partitions int    // that it works on
	Door       bool   // it serves <prefix>.in.>

	DoorAccepted  uint64 // measurements
	DoorMalformed uint64 // records
	DoorDropped   uint64 // messages that were lost or refused for want of room
	LiveSkipped   uint64 // updates that the live subjects left out under load
	Handovers     uint64 // partitions that it has taken up
}

// PartitionStatus describes one partition.
type PartitionStatus struct {
	Partition int
	Owner     string        // the name of a node; empty if it has none
	Epoch     uint64        // higher for each later owner
	Stats     tracker.Stats // since the logs were made
	Rate      float64       // measurements a second, lately
	Lag       uint64        // input messages that wait for the worker
	// Latency is the time from the storing of input to the commit of its
	// results, averaged over the last commits. It is zero when idle.
	Latency time.Duration
}

// Ready reports whether every node is ready and every partition has an owner.
func (s *Status) Ready() bool {
	return len(s.Nodes) > 0 && !slices.ContainsFunc(s.Nodes, func(n NodeStatus) bool { return n.Problem != "" }) &&
		!slices.ContainsFunc(s.Partitions, func(p PartitionStatus) bool { return p.Owner == "" })
}

type nodeReport = rpc.Report[NodeStatus, PartitionStatus]

// Status asks every node about itself. It needs no JetStream, so it works in an outage.
func (c *Client) Status(ctx context.Context) (Status, error) {
	ctx, cancel := context.WithTimeout(ctx, c.wait)
	defer cancel()
	var reports []nodeReport
	err := retry.Do(ctx, func() (err error) {
		reports, err = c.gatherReports(ctx)
		return store.FinalIfHopeless(err)
	})
	if err != nil {
		return Status{}, err
	}
	s := Status{Partitions: make([]PartitionStatus, min(max(reports[0].Partitions, 0), store.MaxPartitions))}
	for _, r := range reports {
		s.Nodes = append(s.Nodes, r.Node)
		s.Stats.Counts[tracker.Malformed] += r.Node.DoorMalformed
		for _, p := range r.Owned {
			if i := p.Partition; i >= 0 && i < len(s.Partitions) && p.Epoch > s.Partitions[i].Epoch {
				s.Partitions[i] = p
			}
		}
	}
	slices.SortFunc(s.Nodes, func(a, b NodeStatus) int { return cmp.Compare(a.Name, b.Name) })
	for i := range s.Partitions {
		p := &s.Partitions[i]
		p.Partition = i
		s.Stats.Add(p.Stats)
		s.Rate, s.Lag, s.Latency = s.Rate+p.Rate, s.Lag+p.Lag, max(s.Latency, p.Latency)
	}
	return s, nil
}

// gatherReports returns when as many nodes have answered as any of them knows
// of, or else after a while.
func (c *Client) gatherReports(ctx context.Context) (reports []nodeReport, err error) {
	conn := c.store.Conn
	sub, err := conn.SubscribeSync(conn.NewInbox())
	if err != nil {
		return nil, err
	}
	defer sub.Unsubscribe() //nolint:errcheck // fails only on a closed connection
	ctx, cancel := context.WithTimeout(ctx, rpc.Timeout)
	defer cancel()
	err = conn.PublishRequest(c.store.Prefix.Status(), sub.Subject, nil)
	for expected := 1; err == nil && len(reports) < expected; {
		var msg *nats.Msg
		var r nodeReport
		if msg, err = sub.NextMsgWithContext(ctx); err == nil && json.Unmarshal(msg.Data, &r) == nil {
			reports, expected = append(reports, r), max(expected, r.Nodes)
		}
	}
	if len(reports) > 0 {
		return reports, nil
	}
	if err = store.Explain(conn, c.store.Prefix.Status(), err); errors.Is(err, store.ErrNoAnswer) {
		err = fmt.Errorf("no node with the prefix %q answers on this NATS server: start `trackline serve`", c.store.Prefix)
	}
	return nil, err
}
