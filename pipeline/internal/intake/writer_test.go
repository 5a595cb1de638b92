package intake

import (
	"context"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// The sink loses some messages, and the acknowledgements of others.
func TestEachMeasurementArrivesOnceAndInOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var retries Retries
	var got []tracker.Measurement
	w := ToSink(func(_ context.Context, _ int, frames []byte) (uint64, error) {
		fate := random.IntN(6)
		for f, err := range wire.Frames(frames) {
			if err == nil && fate != 0 && !retries.Seen(f.Origin) {
				got, _ = f.Measurements(got)
			}
		}
		if fate <= 1 || len(frames) > 2*messageBytes {
			return 0, errors.New("lost")
		}
		return 1, nil
	}, 0, 200<<10)
	defer w.Close()
	const n = 100_000
	for sent := 0; sent < n; {
		ms := make([]tracker.Measurement, min(1+sent%9000, n-sent))
		for i := range ms {
			ms[i].Time = int64(sent + i)
		}
		err := errors.Join(w.AwaitRoom(t.Context()), w.Add(nil, func(b Batch) {
			if sent%2 == 0 {
				b.Measurements(ms)
			} else {
				b.Forward(wire.Origin{Producer: 5, Sequence: uint64(sent)}, ms)
			}
		}))
		if sent += len(ms); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(t.Context()); err != nil || len(got) != n || w.Stats() != (Stats{Sent: n, Stored: n}) {
		t.Fatalf("%d arrived; %+v, %v", len(got), w.Stats(), err)
	}
	for i, m := range got {
		if m.Time != int64(i) {
			t.Fatalf("measurement %d is in place %d", m.Time, i)
		}
	}
}

func TestRetriesForgetOnlyTheLongestSilent(t *testing.T) {
	var r Retries
	for id := range uint64(3 * maxProducers) {
		r.Seen(wire.Origin{Producer: 1, Sequence: id})
		r.Seen(wire.Origin{Producer: id + 2, Sequence: 1})
	}
	if len(r.producers) > maxProducers || !r.Seen(wire.Origin{Producer: 1, Sequence: 1}) || r.Seen(wire.Origin{Producer: 2, Sequence: 1}) {
		t.Errorf("it remembers the wrong %d producers", len(r.producers))
	}
}
