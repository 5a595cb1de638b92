package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/intake"
	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// The errors of a [Producer].
var (
	ErrBufferFull = intake.ErrFull
	ErrClosed     = intake.ErrClosed

	errNotRecording = errors.New("only the producer of a recording has a clock to move")
)

// ProducerOptions choose a kind of producer. The zero value sends live input
// straight to the logs.
type ProducerOptions struct {
	// Recording gives the input a clock of its own, as [tracker.Arrival]
	// describes. Send it in order of time, and finish with [Producer.End].
	Recording bool
	// Door, if not empty, sends everything through <prefix>.in.<Door>, which is
	// all that a publish-only user may do. It names the sensor of measurements
	// that have none. The promises are the same, and it is slower.
	Door string
	// BufferBytes is how much may wait for acknowledgement; default 8 MiB, or
	// about 200,000 measurements.
	BufferBytes int
}

// A Producer puts measurements in the input logs, in order and exactly once,
// through the loss of any server. It sends at once when nothing is in flight,
// and in batches otherwise. It is safe for concurrent use.
type Producer struct {
	writer    *intake.Writer
	recording bool
	latest    atomic.Int64 // the time of the recording
}

// Producer returns a new producer, which the caller must close.
func (c *Client) Producer(ctx context.Context, o ProducerOptions) (*Producer, error) {
	p := &Producer{recording: o.Recording}
	p.latest.Store(math.MinInt64)
	var recording uint64
	if o.Recording {
		recording = rand.Uint64() | 1
	}
	buffer := cmp.Or(max(o.BufferBytes, 0), intake.DefaultBuffer)
	if o.Door != "" {
		if len(o.Door) > tracker.MaxNameLength {
			return nil, fmt.Errorf("the door's name is %d bytes long; the limit is %d", len(o.Door), tracker.MaxNameLength)
		}
		sink := c.doorSink(o.Door)
		if err := c.knock(ctx, sink); err != nil {
			return nil, err
		}
		p.writer = intake.ToSink(sink, recording, buffer)
		return p, nil
	}
	settings, err := c.store.AwaitSettings(ctx, c.wait)
	if errors.Is(err, nats.ErrPermissionViolation) {
		err = fmt.Errorf("%w (a publish-only user must send through the door: --door)", err)
	}
	if err != nil {
		return nil, err
	}
	p.writer = intake.ToLogs(c.store, settings, recording, buffer)
	return p, nil
}

// Send queues all of ms, or none. It waits only while the buffer is full, and
// if ctx ends meanwhile it returns [ErrBufferFull]. It keeps no reference to
// ms. An invalid measurement is sent too, and counted as malformed by its worker.
func (p *Producer) Send(ctx context.Context, ms ...tracker.Measurement) error {
	if err := p.writer.AwaitRoom(ctx); err != nil {
		return err
	}
	return p.writer.Add(nil, func(b intake.Batch) {
		b.Measurements(ms)
		if p.recording && len(ms) > 0 {
			p.latest.Store(max(p.latest.Load(), ms[len(ms)-1].Time))
		}
	})
}

// Tick moves a recording's clock to a time, in Unix nanoseconds, on every
// partition. No measurement before that time may follow. A slow replay can use
// it to end silent tracks on time; the other results do not depend on it.
func (p *Producer) Tick(ctx context.Context, time int64) error {
	if !p.recording {
		return errNotRecording
	}
	if err := p.writer.AwaitRoom(ctx); err != nil {
		return err
	}
	return p.writer.Add(nil, func(b intake.Batch) {
		b.Clock(wire.KindTick, time)
		p.latest.Store(max(p.latest.Load(), time))
	})
}

// End marks the end of a recording on every partition, at the last time that
// was sent, which closes its open radar scans. Then it flushes.
func (p *Producer) End(ctx context.Context) error {
	if !p.recording {
		return errNotRecording
	}
	if latest := p.latest.Load(); latest != math.MinInt64 {
		if err := p.writer.Add(nil, func(b intake.Batch) { b.Clock(wire.KindEnd, latest) }); err != nil {
			return err
		}
	}
	return p.Flush(ctx)
}

// Flush waits until the logs have acknowledged all that was sent before it.
func (p *Producer) Flush(ctx context.Context) error { return p.writer.Flush(ctx) }

// settleTime is how long an interrupted producer waits for its last acknowledgements.
const settleTime = 5 * time.Second

// Settle is [Producer.Flush] for a program that is stopping: it waits for as
// long as it takes, or for 5 s more once ctx has ended. Its error says how many
// measurements may be lost.
func (p *Producer) Settle(ctx context.Context) error {
	err := p.Flush(ctx)
	if err != nil && ctx.Err() != nil {
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), settleTime)
		defer cancel()
		err = p.Flush(last)
	}
	if err != nil {
		s := p.Stats()
		return fmt.Errorf("%d measurements were not acknowledged, and may be lost: %w", s.Sent-s.Acknowledged, cmp.Or(s.Trouble, err))
	}
	return nil
}

// ProducerStats describes a producer's progress.
type ProducerStats struct {
	Sent, Acknowledged uint64 // measurements
	// Trouble is why something is being sent again, such as a full log or a lost
	// server, and nil when nothing is.
	Trouble error
}

// Stats returns the progress so far.
func (p *Producer) Stats() ProducerStats {
	s := p.writer.Stats()
	return ProducerStats{s.Sent, s.Stored, s.Trouble}
}

// Close stops the producer at once. What is not yet acknowledged may be lost:
// call [Producer.Flush] first.
func (p *Producer) Close() { p.writer.Close() }

// doorTimeout outlasts the door's own wait for a lost acknowledgement.
const doorTimeout = 3 * time.Second

func (c *Client) doorSink(sensor string) intake.Sink {
	subject := c.store.Prefix.Subject("in", store.Escape(sensor))
	return func(ctx context.Context, _ int, frames []byte) (uint64, error) {
		ctx, cancel := context.WithTimeout(ctx, doorTimeout)
		defer cancel()
		msg, err := c.store.Conn.RequestWithContext(ctx, subject, frames)
		if err != nil {
			if err = store.Explain(c.store.Conn, subject, err); errors.Is(err, store.ErrNoAnswer) {
				err = fmt.Errorf("no node answers on %s", subject)
			}
			return 0, err
		}
		var r rpc.DoorReply
		if err := json.Unmarshal(msg.Data, &r); err != nil {
			return 0, fmt.Errorf("the reply on %s is not a node's: %w", subject, err)
		}
		// The door has counted what is malformed, and stored the rest.
		if r.Error != nil && r.Error.Code != rpc.CodeMalformed {
			return 0, errors.New(r.Error.Description)
		}
		return r.Sequence, nil
	}
}

// knock waits until the door answers an empty frame.
func (c *Client) knock(ctx context.Context, door intake.Sink) error {
	ctx, cancel := context.WithTimeout(ctx, c.wait)
	defer cancel()
	return retry.Do(ctx, func() error {
		_, err := door(ctx, 0, wire.AppendMeasurements(nil, wire.Origin{}, nil))
		return store.FinalIfHopeless(err)
	})
}
