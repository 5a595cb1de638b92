package node

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/internal/trackquery"
)

const (
	waitingRequests   = 256 // on one subject; more are dropped
	concurrentQueries = 4
	pageMargin        = 16 << 10 // bytes, for one more track and the end of the page
	// reportPatience is how long a busy worker is awaited before its last report is used.
	reportPatience = 300 * time.Millisecond
)

// answer serves the requests of a subject, so many at a time, until the node closes.
func (n *Node) answer(s store.Store, subject, group string, atOnce int, reply func(context.Context, []byte) []byte) error {
	requests := make(chan *nats.Msg, waitingRequests)
	sub, err := s.Conn.ChanQueueSubscribe(subject, group, requests)
	if err != nil {
		return err
	}
	for range atOnce {
		n.background(func(ctx context.Context) {
			for {
				select {
				case msg := <-requests:
					if s.Prefix.MayReply(msg.Reply) {
						_ = msg.Respond(reply(ctx, msg.Data)) // the asker will time out
					}
				case <-ctx.Done():
					return
				}
			}
		})
	}
	n.onClose(func() { _ = sub.Unsubscribe() }) // fails only on a closed connection
	return s.Conn.Flush()
}

type report = rpc.Report[pipeline.NodeStatus, pipeline.PartitionStatus]

// report describes the node, which must have joined.
func (n *Node) report(ctx context.Context) report {
	state := n.steward.Load().State()
	r := report{Nodes: state.Members, Partitions: n.settings.Partitions, Node: pipeline.NodeStatus{
		Name: n.options.Name, Started: n.started, Door: state.Door, Handovers: state.Handovers, LiveSkipped: n.live.Skipped(),
		DoorAccepted: n.door.Accepted.Load(), DoorMalformed: n.door.Malformed.Load(), DoorDropped: n.door.Dropped.Load(),
	}}
	if err := n.Ready(); err != nil {
		r.Node.Problem = err.Error()
	}
	ctx, cancel := context.WithTimeout(ctx, reportPatience)
	defer cancel()
	var mu sync.Mutex
	var wg sync.WaitGroup
	for _, w := range state.Workers {
		wg.Go(func() {
			if p, ok := w.Report(ctx); ok {
				mu.Lock()
				defer mu.Unlock()
				p.Owner = n.options.Name
				r.Owned = append(r.Owned, p)
			}
		})
	}
	wg.Wait()
	r.Node.Partitions = len(r.Owned)
	return r
}

// answerStatus leaves out the sensors if there are too many for one message.
func (n *Node) answerStatus(ctx context.Context, _ []byte) []byte {
	r := n.report(ctx)
	data, err := json.Marshal(r)
	if err != nil || int64(len(data)) > n.client.Conn().MaxPayload() {
		for i := range r.Owned {
			r.Owned[i].Stats.Sensors = nil
		}
		data, _ = json.Marshal(r) // only the sensors' sums can fail to be finite
	}
	return data
}

func (n *Node) answerQuery(ctx context.Context, request []byte) []byte {
	q, err := trackquery.FromJSON(request)
	if err != nil {
		return errorReply(rpc.CodeMalformed, err)
	}
	page, err := n.client.Query(ctx, q)
	if err != nil {
		return errorReply(rpc.CodeUnavailable, err)
	}
	return trackquery.AppendPage(nil, &page, int(n.client.Conn().MaxPayload())-pageMargin)
}

func errorReply(code int, err error) []byte {
	data, _ := json.Marshal(map[string]rpc.Error{"error": {Code: code, Description: err.Error()}}) // text cannot fail
	return data
}
