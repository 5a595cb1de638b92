package door

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/intake"
	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

const (
	// maxGathered bounds the measurements, and the requests, that go to the writer as one step.
	maxGathered = 8192
	// Once the writer has been full for this long, messages are refused. A plain
	// publisher cannot send again, so its messages outwait an election.
	requestPatience = time.Second
	plainPatience   = 15 * time.Second
	errorsShown     = 3
)

// admission is the state of the goroutine that reads a door.
type admission struct {
	gathered []tracker.Measurement
	replies  []reply
	scratch  []tracker.Measurement
	dropped  int // as the subscription last counted
	subject  string
	sensor   string // of subject
}

// receive gathers messages while more are waiting, and never waits for one.
func (d *Door) receive(msg *nats.Msg) {
	<-d.waiting
	if len(d.gathered) > 0 && !d.Stale() || d.hasRoom(msg) {
		d.admit(msg)
	}
	waiting, _, _ := msg.Sub.Pending() // this message is among them
	if waiting > 1 && max(len(d.gathered), len(d.replies)) < maxGathered {
		return
	}
	d.commit()
	if dropped, err := msg.Sub.Dropped(); err == nil && dropped > d.dropped {
		d.Dropped.Add(uint64(dropped - d.dropped))
		d.dropped = dropped
	}
}

// hasRoom waits for the writer, within reason, and else refuses msg.
func (d *Door) hasRoom(msg *nats.Msg) bool {
	var err error
	if since := d.Writer.FullSince(); !since.IsZero() {
		patience := plainPatience
		if msg.Reply != "" {
			patience = requestPatience
		}
		ctx, cancel := context.WithDeadline(d.ctx, since.Add(patience))
		defer cancel()
		err = d.Writer.AwaitRoom(ctx)
	}
	if err == nil && d.Stale() {
		err = errors.New("this node was paused, and no longer serves the door")
	}
	if err != nil {
		d.Dropped.Add(1)
		d.respond(reply{to: msg.Reply, DoorReply: rpc.DoorReply{Error: &rpc.Error{Code: rpc.CodeUnavailable, Description: "not stored: " + err.Error()}}})
	}
	return err == nil
}

func (d *Door) admit(msg *nats.Msg) {
	if msg.Subject != d.subject {
		d.subject, d.sensor = msg.Subject, store.Unescape(msg.Subject[strings.LastIndexByte(msg.Subject, '.')+1:])
	}
	if wire.IsFrame(msg.Data) {
		d.admitFrames(msg)
		return
	}
	before := len(d.gathered)
	var errs []error
	d.gathered, errs = wire.DecodeJSON(d.gathered, msg.Data, d.sensor, time.Now().UnixNano())
	if r := d.account(msg, len(d.gathered)-before, errs); r.to != "" {
		r.notePolar(d.gathered[before:])
		d.replies = append(d.replies, r)
	}
}

// admitFrames passes frames on with their origins, so that a sender's retry is
// recognised by the workers, whichever door it comes through.
func (d *Door) admitFrames(msg *nats.Msg) {
	d.commit()
	var steps []func(intake.Batch)
	var errs []error
	d.scratch = d.scratch[:0]
	for f, err := range wire.Frames(msg.Data) {
		first := len(d.scratch)
		switch {
		case err != nil:
		case f.Kind == wire.KindMeasurements:
			d.scratch, err = f.Measurements(d.scratch)
			errs = d.keepValid(first, errs)
			if ms := d.scratch[first:]; f.Origin == (wire.Origin{}) {
				steps = append(steps, func(b intake.Batch) { b.Measurements(ms) })
			} else {
				steps = append(steps, func(b intake.Batch) { b.Forward(f.Origin, ms) })
			}
		case (f.Kind == wire.KindTick || f.Kind == wire.KindEnd) && f.Recording != 0:
			if _, err = f.Time(); err == nil {
				steps = append(steps, func(b intake.Batch) { b.Broadcast(&f) })
			}
		default: // a publisher may move no clock but its own, and change no settings
			err = fmt.Errorf("%w: the door does not take this frame of kind %d", wire.ErrFrame, f.Kind)
		}
		if err != nil {
			errs = append(errs, err)
		}
	}
	d.write([]reply{d.account(msg, len(d.scratch), errs)}, func(b intake.Batch) {
		for _, step := range steps {
			step(b)
		}
	})
}

// keepValid names the sensor of the scratch measurements from first on, and removes the invalid.
func (d *Door) keepValid(first int, errs []error) []error {
	kept := d.scratch[:first]
	for i, m := range d.scratch[first:] {
		m.Sensor = cmp.Or(m.Sensor, d.sensor)
		if err := m.Validate(); err != nil {
			errs = append(errs, fmt.Errorf("record %d: %w", i+1, err))
		} else {
			kept = append(kept, m)
		}
	}
	d.scratch = kept
	return errs
}

// account counts a message's records, reports the bad ones, and returns its reply.
func (d *Door) account(msg *nats.Msg, accepted int, errs []error) reply {
	d.Accepted.Add(uint64(accepted))
	r := reply{to: msg.Reply, DoorReply: rpc.DoorReply{Accepted: accepted, Refused: len(errs)}}
	if len(errs) == 0 {
		return r
	}
	d.Malformed.Add(uint64(len(errs)))
	var reasons []string
	var refusals []tracker.Refusal
	for _, err := range errs[:min(len(errs), errorsShown)] {
		reasons = append(reasons, err.Error())
		refusals = append(refusals, tracker.Refusal{Outcome: tracker.Malformed, Reason: err.Error(), Measurement: tracker.Measurement{Sensor: d.sensor}})
	}
	if len(errs) > errorsShown {
		reasons = append(reasons, fmt.Sprintf("and %d more", len(errs)-errorsShown))
	}
	d.Live.Refuse(refusals)
	r.Error = &rpc.Error{Code: rpc.CodeMalformed, Description: strings.Join(reasons, "; ")}
	return r
}

// commit gives the writer what has been gathered.
func (d *Door) commit() {
	if len(d.gathered) > 0 || len(d.replies) > 0 {
		d.write(slices.Clone(d.replies), func(b intake.Batch) { b.Measurements(d.gathered) })
		d.gathered, d.replies = d.gathered[:0], d.replies[:0]
	}
}

// write queues input, and sends replies once it is in the logs.
func (d *Door) write(replies []reply, fill func(intake.Batch)) {
	var stored func(int, uint64)
	if len(replies) > 0 {
		stored = func(partition int, sequence uint64) {
			for _, r := range replies {
				r.Stream, r.Sequence = d.Store.Input(partition).Stream, sequence
				r.checkSites(d.Writer)
				d.respond(r)
			}
		}
	}
	if d.Writer.Add(stored, fill) != nil {
		d.Dropped.Add(uint64(max(len(replies), 1)))
	}
}
