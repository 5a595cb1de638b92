// Package live reads measurements from a receiver or a radar as they come, over
// UDP, TCP, gpsd or a pipe, and passes them to a pipeline.Producer.
//
// A feed finds its format from the content, outlasts the loss of its source, and
// counts what it must drop. It logs to the zerolog logger of its context.
package live

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

// A Sink takes measurements as a pipeline.Producer does: it waits only
// while it is full, and returns pipeline.ErrBufferFull if ctx ends meanwhile.
type Sink interface {
	Send(ctx context.Context, ms ...tracker.Measurement) error
}

// Counts says what became of a feed's input.
type Counts struct {
	// Counts has the decoders' counts. Those of skipped and mended records are
	// added when a connection ends.
	feed.Counts
	// Dropped is how many of the measurements found the sink full.
	Dropped uint64
	// DroppedDatagrams is how many came faster than they could be decoded.
	DroppedDatagrams uint64
}

// A Feed is one live source.
type Feed struct {
	source  source
	options feed.Options
	input   io.Reader    // of a pipe
	socket  *net.UDPConn // of a UDP feed

	sink    Sink
	log     zerolog.Logger
	sparing zerolog.Logger // for what a sender can cause at will

	mu       sync.Mutex
	counts   Counts
	dropping bool // the last measurement found the sink full
}

// Open returns the feed at source, which is one of
//
//	udp://HOST:PORT                    listen there; no HOST is every interface
//	udp://GROUP:PORT?interface=NAME    join a multicast group; the interface is optional
//	tcp://HOST:PORT                    connect there
//	gpsd://HOST:PORT                   connect to gpsd; the default is localhost:2947
//
// A UDP feed listens from now on, and must be closed.
func Open(source string, o feed.Options) (*Feed, error) {
	s, err := parseSource(source)
	if err != nil {
		return nil, err
	}
	if err := o.Validate(); err != nil {
		return nil, err
	}
	f := newFeed(s, o)
	if s.scheme == schemeUDP {
		if f.socket, err = listen(s); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// FromReader returns a feed that reads r to its end. It drops nothing: while
// the sink is full it stops reading. A read of r cannot be interrupted, so r
// must fail or end for [Feed.Run] to return.
func FromReader(r io.Reader, o feed.Options) *Feed {
	f := newFeed(source{name: "-"}, o)
	f.input = r
	return f
}

func newFeed(s source, o feed.Options) *Feed {
	if o.Now == nil {
		o.Now = time.Now
	}
	if s.scheme == schemeGpsd && o.Format == "" {
		o.Format = "gpsd"
	}
	return &Feed{source: s, options: o}
}

// Addr returns the address that a UDP feed listens on, and nil for any other.
func (f *Feed) Addr() net.Addr {
	if f.socket == nil {
		return nil
	}
	return f.socket.LocalAddr()
}

// Close frees the feed's port.
func (f *Feed) Close() {
	if f.socket != nil {
		f.socket.Close()
	}
}

// Counts returns the counts so far. Any goroutine may call it.
func (f *Feed) Counts() Counts {
	f.mu.Lock()
	defer f.mu.Unlock()
	c := Counts{Dropped: f.counts.Dropped, DroppedDatagrams: f.counts.DroppedDatagrams}
	c.Add(f.counts.Counts)
	return c
}

func (f *Feed) count(change func(c *Counts)) {
	f.mu.Lock()
	defer f.mu.Unlock()
	change(&f.counts)
}

// Run passes measurements to sink until ctx ends or a pipe does, and then
// returns nil, having passed on what it had read. It fails only if the sink, a
// pipe or the UDP socket does. It may be called once.
func (f *Feed) Run(ctx context.Context, sink Sink) error {
	f.sink = sink
	f.log = zerolog.Ctx(ctx).With().Str("feed", f.source.name).Logger()
	f.sparing = f.log.Sample(&zerolog.BurstSampler{Burst: 20, Period: time.Minute})
	if f.options.Note == nil {
		f.options.Note = func(text string) { f.sparing.Info().Msg(text) }
	}
	ctx, fail := context.WithCancelCause(ctx)
	var reporter sync.WaitGroup
	reporter.Go(func() { f.reportLosses(ctx) })
	defer reporter.Wait()
	defer fail(nil)

	var err error
	switch {
	case f.input != nil:
		err = f.decode(ctx, stream{Reader: f.input, patience: forever})
	case f.socket != nil:
		err = f.receive(ctx, fail)
	default:
		err = f.stayConnected(ctx)
	}
	if ctx.Err() != nil && !errors.As(err, new(sinkError)) {
		return nil
	}
	return err
}
