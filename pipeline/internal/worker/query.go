package worker

import (
	"context"
	"encoding/json"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

const (
	// maxScan bounds the tracks that one query looks at, and so the stall.
	maxScan = 500_000
	// restRatio is the reciprocal of the share of a worker's time that queries
	// may take while input waits.
	restRatio      = 10
	longestRest    = 500 * time.Millisecond
	waitingQueries = 64
)

// A question is a request, and when its asker will have stopped waiting.
type question struct {
	*nats.Msg
	expires time.Time
}

// answerQueries takes one scan at a time, until ctx ends. What costs the worker
// next to nothing has its own queue, and does not wait behind them.
func (w *Worker) answerQueries(ctx context.Context) {
	conn := w.Store.Conn
	scans, others := make(chan question, waitingQueries), make(chan question, waitingQueries)
	sub, err := conn.Subscribe(w.Store.Prefix.Partition(w.partition), func(msg *nats.Msg) {
		queue := others
		if msg.Header.Get(rpc.AskHeader) == rpc.AskTracks {
			queue = scans
		}
		select {
		case queue <- question{msg, time.Now().Add(rpc.Timeout)}:
		default:
		}
	})
	if err != nil {
		w.stop(err)
		return
	}
	defer sub.Unsubscribe()            //nolint:errcheck // fails only on a closed connection
	_ = conn.FlushTimeout(time.Second) // so that whoever hears that it is active can ask it
	w.hold(Holding{w.Holding().Epoch, true})
	w.helpers.Go(func() { w.answerEach(ctx, others) })
	w.answerEach(ctx, scans)
}

func (w *Worker) answerEach(ctx context.Context, questions <-chan question) {
	for {
		select {
		case q := <-questions:
			if time.Now().After(q.expires) || !w.Store.Prefix.MayReply(q.Reply) {
				continue
			}
			reply, rest := w.answer(ctx, q.Msg)
			if reply != nil {
				_ = q.Respond(reply) // the asker will mark its page partial
			}
			if rest > 0 {
				retry.Sleep(ctx, min(rest, longestRest))
			}
		case <-ctx.Done():
			return
		}
	}
}

// answer returns nil for what it cannot answer, and how long the worker is owed.
func (w *Worker) answer(ctx context.Context, msg *nats.Msg) (reply []byte, rest time.Duration) {
	room := int(w.Store.Conn.MaxPayload()) - payloadMargin
	if msg.Header.Get(rpc.AskHeader) == rpc.AskRecent {
		var q pipeline.RecentQuery
		if json.Unmarshal(msg.Data, &q) != nil {
			return nil, 0
		}
		return w.recent.answer(&q, room), 0
	}
	var s search
	if json.Unmarshal(msg.Data, &s.Query) != nil || s.Limit < 1 || max(s.Limit, len(s.Names)) > pipeline.MaxQueryLimit {
		return nil, 0
	}
	s.Match = strings.ToLower(s.Match)
	slices.Sort(s.Names)
	ran := w.onLoop(ctx, func() {
		start := time.Now()
		if s.scan(w.machine.tracker); w.reader.Last() > w.applied {
			rest = (restRatio - 1) * time.Since(start)
		}
	})
	if !ran {
		return nil, 0
	}
	return s.reply(room), rest
}

// A search keeps the first tracks that match a query.
type search struct {
	pipeline.Query
	head  rpc.Tracks
	found []rpc.Ranked
	bound rpc.Ranked // once head.More is set, nothing after it is wanted
}

func (s *search) candidates(t *tracker.Tracker) iter.Seq[tracker.Update] {
	if len(s.Names) == 0 {
		return t.Tracks(s.At)
	}
	return func(yield func(tracker.Update) bool) {
		for _, name := range slices.Compact(s.Names) {
			if u, ok := t.Track(name, s.At); ok && !yield(u) {
				return
			}
		}
	}
}

func (s *search) scan(t *tracker.Tracker) {
	scanned := 0
	u := new(tracker.Update)
	for *u = range s.candidates(t) {
		if scanned++; scanned > maxScan {
			s.head.Cut = true
			return
		}
		if !s.matches(u) {
			continue
		}
		s.head.Total++
		r := rpc.Rank(u, s.Sample)
		if !s.Sample && u.Track <= s.After || s.head.More && r.Compare(s.bound) > 0 {
			continue
		}
		u.Covariance = slices.Clone(u.Covariance)
		if s.found, u = append(s.found, r), new(tracker.Update); len(s.found) >= 2*s.Limit {
			s.keepFirst()
		}
	}
}

func (s *search) matches(u *tracker.Update) bool {
	return s.Box.Contains(u.Frame, u.Position) && (s.Match == "" ||
		strings.Contains(strings.ToLower(u.Track), s.Match) || strings.Contains(strings.ToLower(u.Label), s.Match))
}

func (s *search) keepFirst() {
	slices.SortFunc(s.found, rpc.Ranked.Compare)
	if len(s.found) > s.Limit {
		s.found, s.bound, s.head.More = s.found[:s.Limit], s.found[s.Limit-1], true
	}
}

func (s *search) reply(room int) []byte {
	s.keepFirst()
	var e wire.Encoder
	e.Begin(wire.KindUpdates, wire.Origin{})
	for _, r := range s.found {
		if e.Len() > room {
			s.head.More = true
			break
		}
		e.Update(r.Update)
	}
	reply, _ := rpc.Pack(&s.head, e.Bytes()) // numbers and booleans cannot fail
	return reply
}
