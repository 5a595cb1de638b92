// Package store is what trackline keeps in JetStream: an input and an output
// log for each partition, the settings, and checkpoints. docs/cluster.md gives
// the protocol.
package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// requestTimeout is how long a reply is awaited before the request is taken as lost.
	requestTimeout = 2 * time.Second
	// askAgain is how long a question goes unanswered before it is first repeated.
	askAgain = 100 * time.Millisecond
)

// The failures that callers tell apart.
var (
	ErrFull      = errors.New("the log is full: its worker is behind or absent")
	ErrNoMessage = errors.New("no such message")
	ErrNoStream  = errors.New("no such stream")

	ErrNoAnswer      = errors.New("JetStream does not answer")
	errWrongSequence = errors.New("the log has moved on")
	errNoRoom        = errors.New("the server has too little storage")
)

// A Store is one system's streams, seen through one connection.
type Store struct {
	Conn   *nats.Conn
	Prefix Prefix
}

// A Log is one stream. Its methods try once.
type Log struct {
	conn    *nats.Conn
	Stream  string
	Subject string
	// echo is where the server repeats each message once it is stored. It may
	// lose or repeat some, so it is only a short cut for readers.
	echo string
}

func (s Store) log(tokens ...string) Log {
	return Log{
		conn:    s.Conn,
		Stream:  s.Prefix.stream(tokens...),
		Subject: s.Prefix.Subject(append([]string{"log"}, tokens...)...),
		echo:    s.Prefix.Subject(append([]string{"stored"}, tokens...)...),
	}
}

// Input returns the input log of a partition.
func (s Store) Input(partition int) Log { return s.log("in", strconv.Itoa(partition)) }

// Output returns the output log of a partition.
func (s Store) Output(partition int) Log { return s.log("out", strconv.Itoa(partition)) }

// A Message is one entry of a log.
type Message struct {
	Sequence uint64
	Stored   time.Time // by the server's clock; the same on every replica
	Header   nats.Header
	Data     []byte
}

// reply holds the parts of JetStream's replies that are used.
type reply struct {
	Error    *jetstream.APIError `json:"error"`
	Sequence uint64              `json:"seq"`
	Message  struct {
		Sequence uint64    `json:"seq"`
		Time     time.Time `json:"time"`
		Header   []byte    `json:"hdrs"`
		Data     []byte    `json:"data"`
	} `json:"message"`
	Config *jetstream.StreamConfig `json:"config"`
	State  *jetstream.StreamState  `json:"state"`
}

func (l Log) request(ctx context.Context, msg *nats.Msg) (*reply, error) {
	attempt, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	answer, err := l.conn.RequestMsgWithContext(attempt, msg)
	if err != nil {
		return nil, fmt.Errorf("stream %s: %w", l.Stream, Explain(l.conn, msg.Subject, err))
	}
	var r reply
	if err := json.Unmarshal(answer.Data, &r); err != nil {
		return nil, fmt.Errorf("stream %s: the reply is not JetStream's: %w", l.Stream, err)
	}
	if r.Error != nil {
		return nil, fmt.Errorf("stream %s: %w", l.Stream, classify(r.Error))
	}
	return &r, nil
}

// Explain returns the cause of a request to subject that had no reply.
func Explain(conn *nats.Conn, subject string, err error) error {
	switch last := conn.LastError(); {
	case conn.IsClosed():
		return nats.ErrConnectionClosed
	case !conn.IsConnected():
		return errors.New("not connected to NATS")
	case errors.Is(last, nats.ErrPermissionViolation) && strings.Contains(last.Error(), strconv.Quote(subject)):
		return last
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, nats.ErrNoResponders):
		return ErrNoAnswer
	}
	return err
}

// Hopeless reports whether err will not pass by waiting.
func Hopeless(err error) bool {
	return errors.Is(err, nats.ErrConnectionClosed) || errors.Is(err, nats.ErrPermissionViolation) ||
		errors.Is(err, nats.ErrMaxPayload)
}

func classify(e *jetstream.APIError) error {
	switch {
	case e.ErrorCode == 10071 || e.ErrorCode == 10164:
		return errWrongSequence
	case e.ErrorCode == jetstream.JSErrCodeMessageNotFound:
		return ErrNoMessage
	case e.ErrorCode == jetstream.JSErrCodeStreamNotFound:
		return ErrNoStream
	case e.Description == "maximum bytes exceeded":
		return ErrFull
	}
	return e
}

func (l Log) api(ctx context.Context, verb, body string) (*reply, error) {
	return l.request(ctx, &nats.Msg{Subject: "$JS.API.STREAM." + verb + "." + l.Stream, Data: []byte(body)})
}

// ask is api for a request that changes nothing. A stream that is changing its
// leader ignores requests, so ask repeats it, and takes the first answer to any copy.
func (l Log) ask(ctx context.Context, verb, body string) (*reply, error) {
	var (
		asking   sync.WaitGroup
		first    sync.Once
		r        *reply
		err      error
		answered = make(chan struct{})
	)
	defer asking.Wait()
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	for wait := askAgain; ; wait *= 2 {
		asking.Go(func() {
			answer, failure := l.api(ctx, verb, body)
			first.Do(func() {
				r, err = answer, failure
				close(answered)
			})
		})
		select {
		case <-answered:
			return r, err
		case <-time.After(wait):
		}
	}
}

// Append stores a message and returns its sequence.
func (l Log) Append(ctx context.Context, header nats.Header, data []byte) (uint64, error) {
	r, err := l.request(ctx, &nats.Msg{Subject: l.Subject, Header: header, Data: data})
	if err != nil {
		return 0, err
	}
	return r.Sequence, nil
}

// Last asks the log's leader for its last message.
func (l Log) Last(ctx context.Context) (Message, error) {
	return l.get(ctx, fmt.Sprintf(`{"last_by_subj":%q}`, l.Subject))
}

// From asks the log's leader for the first message at or after a sequence.
func (l Log) From(ctx context.Context, sequence uint64) (Message, error) {
	return l.get(ctx, fmt.Sprintf(`{"seq":%d,"next_by_subj":%q}`, sequence, l.Subject))
}

func (l Log) get(ctx context.Context, body string) (Message, error) {
	r, err := l.ask(ctx, "MSG.GET", body)
	if err != nil {
		return Message{}, err
	}
	m := Message{Sequence: r.Message.Sequence, Stored: r.Message.Time, Data: r.Message.Data}
	if len(r.Message.Header) > 0 {
		m.Header, err = nats.DecodeHeadersMsg(r.Message.Header)
	}
	return m, err
}

// State asks the log's leader what it holds.
func (l Log) State(ctx context.Context) (*jetstream.StreamState, error) {
	_, state, err := l.Replicas(ctx)
	return state, err
}

// Replicas returns the number of copies of the log, with its state.
func (l Log) Replicas(ctx context.Context) (int, *jetstream.StreamState, error) {
	r, err := l.info(ctx)
	if err != nil {
		return 0, nil, err
	}
	return r.Config.Replicas, r.State, nil
}

func (l Log) info(ctx context.Context) (*reply, error) {
	r, err := l.ask(ctx, "INFO", "")
	if err == nil && (r.State == nil || r.Config == nil) {
		return nil, fmt.Errorf("stream %s: %w", l.Stream, ErrNoAnswer)
	}
	return r, err
}

// PurgeBefore removes the messages of the log's subject before a sequence.
func (l Log) PurgeBefore(ctx context.Context, sequence uint64) error {
	if sequence <= 1 { // to the server, these mean everything
		return nil
	}
	_, err := l.api(ctx, "PURGE", fmt.Sprintf(`{"seq":%d,"filter":%q}`, sequence, l.Subject))
	return err
}
