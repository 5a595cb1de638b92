package worker

import (
	"bytes"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

func fixMessage(sequence uint64) *store.Message {
	fix := tracker.Measurement{Time: int64(sequence) * 1e9, ID: "a", Frame: tracker.Flat, Position: [3]float64{float64(sequence), 0}}
	return &store.Message{
		Sequence: sequence, Stored: time.Unix(1.7e9+int64(sequence), 0),
		Data: wire.AppendMeasurements(nil, wire.Origin{Producer: 7, Sequence: sequence}, []tracker.Measurement{fix}),
	}
}

// The tracker's own part has its own golden file. This one is all that comes before it.
func TestGoldenCheckpoint(t *testing.T) {
	m, err := newMachine()
	if err != nil {
		t.Fatal(err)
	}
	settings := (&store.Settings{Revision: 4, Config: tracker.Config{Output: tracker.OutputConfig{MinInformation: 2}}}).Frame()
	var out tracker.Output
	for _, msg := range []*store.Message{{Data: settings.Append(nil)}, {Data: []byte("junk")}, fixMessage(1), fixMessage(2)} {
		_, _ = m.apply(msg, &out) // the junk is counted below
	}
	inner, _ := m.tracker.AppendBinary(nil)
	saved, _ := m.save(nil)
	golden, err := os.ReadFile("testdata/checkpoint-v1.bin")
	if err != nil || !bytes.Equal(saved, slices.Concat(golden, inner)) {
		t.Fatalf("version 1 is no longer written as it was: %v", err)
	}
	restored, err := restoreMachine(saved)
	if err != nil {
		t.Fatal(err)
	}
	if n, _ := restored.apply(fixMessage(2), &out); n != 0 {
		t.Error("a retry was applied after the restore")
	}
	if restored.revision != 4 || restored.minInformation != 2 || restored.clock != m.clock || restored.stats().Counts[tracker.Malformed] != 1 {
		t.Errorf("restored %+v", restored)
	}
	for n := range len(golden) {
		if _, err := restoreMachine(saved[:n]); err == nil {
			t.Errorf("%d bytes were taken for a checkpoint", n)
		}
	}
}

// A crash after any commit, even one in the middle of an input's results, is
// followed by exactly the results that are missing.
func TestResultsResumeFromAnyCommit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var inputs [][]tracker.Update
		var want, got []int64
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, 12), 1, 8).Draw(t, "updates") {
			updates := make([]tracker.Update, n)
			for i := range updates {
				updates[i].Time = int64(len(want))
				want = append(want, updates[i].Time)
			}
			inputs = append(inputs, updates)
		}
		var last store.Commit
		for crashed := true; crashed; {
			var r results
			r.init(last, payloadMargin+int64(rapid.IntRange(50, 600).Draw(t, "limit")))
			for i, updates := range inputs {
				r.add(&store.Message{Sequence: uint64(i + 1)}, updates, 0)
			}
			for crashed = false; r.head() != nil && !crashed; r.pop() {
				f, _, _ := wire.SplitFrame(r.head().frame.Bytes())
				us, _ := f.Updates(nil)
				for _, u := range us {
					got = append(got, u.Time)
				}
				last, crashed = r.head().commit, rapid.Bool().Draw(t, "crash")
			}
		}
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("committed %v", got)
		}
	})
}
