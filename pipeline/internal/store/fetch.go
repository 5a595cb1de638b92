package store

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
)

// One fetch brings at most this much.
const (
	fetchMessages = 1024
	fetchBytes    = 1 << 20
	fetchTimeout  = time.Second // of silence
)

// A fetcher reads runs of messages from any replica. The server keeps no state
// for it, so it works through elections, and has nothing to rebuild after one.
// A replica may be behind, but never has what was not committed.
type fetcher struct {
	log     Log
	inbox   string
	sub     *nats.Subscription
	replies chan *nats.Msg
	asked   int
}

func newFetcher(l Log) (*fetcher, error) {
	f := &fetcher{log: l, inbox: l.conn.NewInbox() + ".", replies: make(chan *nats.Msg, 4*fetchMessages)}
	var err error
	f.sub, err = l.conn.ChanSubscribe(f.inbox+"*", f.replies)
	return f, err
}

func (f *fetcher) close() { _ = f.sub.Unsubscribe() } // fails only on a closed connection

// fetch returns messages from a sequence on, and how many more there are.
func (f *fetcher) fetch(ctx context.Context, from uint64) (ms []Message, more uint64, err error) {
	f.asked++
	replyTo := f.inbox + strconv.Itoa(f.asked)
	body := fmt.Appendf(nil, `{"seq":%d,"next_by_subj":%q,"batch":%d,"max_bytes":%d}`, from, f.log.Subject, fetchMessages, fetchBytes)
	subject := "$JS.API.DIRECT.GET." + f.log.Stream
	reconnects := f.log.conn.Stats().Reconnects
	err = f.log.conn.PublishRequest(subject, replyTo, body)
	for err == nil {
		var msg *nats.Msg
		if msg, err = f.await(ctx, reconnects); err != nil || msg.Subject != replyTo {
			continue
		}
		switch msg.Header.Get("Status") {
		case "":
			if m, ok := storedMessage(msg); ok {
				ms = append(ms, m)
			}
		case "204", "404": // the end of the run; nothing there
			more, _ = strconv.ParseUint(msg.Header.Get("Nats-Num-Pending"), 10, 64)
			return ms, more, nil
		default:
			err = ErrNoAnswer
		}
	}
	return nil, 0, fmt.Errorf("stream %s: %w", f.log.Stream, Explain(f.log.conn, subject, err))
}

// await gives up early if the connection has moved, since the rest of the run
// was left with the old server.
func (f *fetcher) await(ctx context.Context, reconnects uint64) (*nats.Msg, error) {
	for range fetchTimeout / askAgain {
		select {
		case msg := <-f.replies:
			return msg, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(askAgain):
		}
		if f.log.conn.Stats().Reconnects != reconnects {
			break
		}
	}
	return nil, ErrNoAnswer
}

// storedMessage reads the headers that the server adds to a stored message.
func storedMessage(msg *nats.Msg) (Message, bool) {
	sequence, err := strconv.ParseUint(msg.Header.Get("Nats-Sequence"), 10, 64)
	if err != nil {
		return Message{}, false
	}
	stored, err := time.Parse(time.RFC3339Nano, msg.Header.Get("Nats-Time-Stamp"))
	return Message{sequence, stored, msg.Header, msg.Data}, err == nil
}
