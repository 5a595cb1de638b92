package radar_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"hash/crc32"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"

	"github.com/trackline/trackline/tracker"
)

var writeSaved = flag.Bool("write-saved", false, "write the golden file of a new version of the saved state")

func same(t *testing.T, got, want []tracker.Update) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		i := 0
		for i < min(len(got), len(want)) && reflect.DeepEqual(got[i], want[i]) {
			i++
		}
		t.Fatalf("of %d and %d updates, the first to differ are\n%+v and\n%+v", len(got), len(want), got[i:min(i+1, len(got))], want[i:min(i+1, len(want))])
	}
}

// busyScene has every kind of state: two rotating radars, one of which moves,
// measures range rate and has no settings for period or clutter, and targets with and without ADS-B.
func busyScene() (tracker.Config, []tracker.Measurement) {
	scene := draw("fusion", 3, 1, 70)
	scene.Traffic = append(scene.Traffic, scene.Traffic[0])
	scene.Traffic[1].SeenBy = []string{"r1", "r2"}
	scene.Radars[0].ClutterPerScan, scene.Radars[1].ClutterPerScan = 3, 3
	scene.Radars[1].Velocity, scene.Radars[1].SigmaRangeRate = [2]float64{10, 0}, 2
	cfg := scene.Config()
	r2 := cfg.Sensors["r2"]
	r2.ScanPeriod, r2.ClutterPerScan = 0, 0
	cfg.Sensors["r2"], cfg.Output.Covariance = r2, true
	return cfg, scene.Record().Measurements
}

func TestBatchesTicksAndRestoresChangeNothing(t *testing.T) {
	cfg, ms := busyScene()
	want, random := play(t, cfg, ms), rand.New(rand.NewPCG(1, 1))
	k := must(tracker.New(cfg))
	var out tracker.Output
	for rest := ms; len(rest) > 0; {
		n := min(len(rest), 1+random.IntN(8))
		now := tracker.Arrival{Recording: 1, Time: rest[0].Time}
		settled, before := k.Settled(now), len(out.Updates)
		k.Tick(now, &out)
		k.Process(now, rest[:n], &out)
		for _, u := range out.Updates[before:] {
			if u.Time < settled {
				t.Fatalf("%+v comes after %d was settled", u, settled)
			}
		}
		k, rest = must(tracker.Restore(must(k.AppendBinary(nil)))), rest[n:]
	}
	k.End(tracker.Arrival{Recording: 1, Time: ms[len(ms)-1].Time}, &out)
	same(t, out.Updates, want.Updates)
	if !reflect.DeepEqual(k.Stats(), want.Stats) || !slices.Equal(out.Refusals, want.Refusals) {
		t.Errorf("stats %+v, want %+v", k.Stats(), want.Stats)
	}
}

func TestTheOrderWithinAScanChangesNothing(t *testing.T) {
	scene := draw("crossing", 0, 1, 0)
	ms := scene.Record().Measurements
	want := play(t, scene.Config(), ms)
	slices.Reverse(ms)
	same(t, play(t, scene.Config(), sorted(ms)).Updates, want.Updates)
}

const goldenPath = "testdata/area-v1.saved"

func TestASavedAreaOfEveryVersionGoesOn(t *testing.T) {
	cfg, ms := busyScene()
	half, k := len(ms)/2, must(tracker.New(cfg))
	var out tracker.Output
	if k.Process(recording, ms[:half], &out); *writeSaved {
		must(0, os.WriteFile(goldenPath, must(k.AppendBinary(nil)), 0o644))
	}
	k = must(tracker.Restore(must(os.ReadFile(goldenPath))))
	var names []string
	for u := range k.Tracks(0) {
		if believed(&u) {
			names = append(names, u.Track)
		}
	}
	between(t, "tracks restored", float64(len(names)), 6, 6)
	k.Process(recording, ms[half:], &out)
	for _, name := range names {
		if u, _ := k.Track(name, 0); !believed(&u) || u.Time < at(60) {
			t.Errorf("%s goes on to %+v", name, u)
		}
	}
	between(t, "measurements counted", float64(k.Stats().Counts.Total()+k.Stats().Pending), float64(len(ms)), float64(len(ms)))
}

// The checksum catches damage. This is about what gets past it.
func TestASavedAreaCutShortIsRefused(t *testing.T) {
	data := must(os.ReadFile(goldenPath))
	table := crc32.MakeTable(crc32.Castagnoli)
	for end := bytes.Index(data, []byte("\x04\x00\x00\x00main")); end < len(data)-crc32.Size; end += 97 {
		cut := binary.LittleEndian.AppendUint32(slices.Clone(data[:end]), crc32.Checksum(data[:end], table))
		if _, err := tracker.Restore(cut); err == nil {
			t.Fatalf("the first %d bytes restore", end)
		}
	}
}
