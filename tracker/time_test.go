package tracker_test

import (
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/trackline/trackline/tracker"
)

func TestUnevenGapsGiveTheRightSpeed(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		var ms []tracker.Measurement
		for i, s := 0, 0.0; i < 40; i++ {
			s += []float64{0.1, 5, 0.02, 12}[i%4]
			ms = append(ms, flatFix("a", s, 12*s, -5*s))
		}
		updates, _ := trackFile(t, cfg, ms)
		for _, u := range updates[8:] {
			within(t, "speed", u.Speed(), 12.9, 13.1)
			within(t, "course", u.Course(), 112.4, 112.8)
		}
	})
}

func TestARepeatShrinksNothingAndAnotherSensorIsFused(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		for _, n := range []int{1, 10} {
			ms := line("a", n, 1, 10, noise(1))
			other := ms[n-1]
			other.Sensor = "other"
			updates, stats := trackFile(t, cfg, append(ms, ms[n-1], other, ms[n-1], other))
			if len(updates) != n+1 || stats.Counts[tracker.Duplicate] != 3 {
				t.Fatalf("%d updates and the counts %v", len(updates), stats.Counts)
			}
			within(t, "sigma after fusion", updates[n].Sigma()/updates[n-1].Sigma(), 0.7, 0.95)
		}
	})
}

func TestLatenessGivesTheResultOfTheSortedInput(t *testing.T) {
	prompt, slow := line("a", 200, 0.04, 10, noise(1)), line("a", 200, 0.04, 10, noise(2))
	type arriving struct {
		at int64
		m  tracker.Measurement
	}
	var input []arriving
	for i := range prompt {
		slow[i].Sensor, slow[i].Time = "slow", slow[i].Time+1e6
		input = append(input, arriving{prompt[i].Time, prompt[i]}, arriving{slow[i].Time + 50e6, slow[i]})
	}
	slices.SortStableFunc(input, func(a, b arriving) int { return int(a.at - b.at) })
	want, _ := trackFile(t, tracker.Config{}, inOrder(prompt, slow))

	for _, burst := range []bool{false, true} {
		k := surely(tracker.New(tracker.Config{Lateness: tracker.Duration(100 * time.Millisecond)}))
		var out tracker.Output
		for _, in := range input {
			if burst {
				in.at = epoch
			}
			k.Process(tracker.Arrival{Time: in.at}, []tracker.Measurement{in.m}, &out)
		}
		within(t, "pending", float64(k.Stats().Pending), 1, 8)
		for k.Stats().Pending > 0 {
			due, _ := k.Due()
			k.Tick(tracker.Arrival{Time: due}, &out)
		}
		sameUpdates(t, "live", out.Updates, want)
	}
}

func TestHeldInputIsBounded(t *testing.T) {
	k := surely(tracker.New(tracker.Config{Lateness: tracker.Duration(time.Hour), Limits: tracker.LimitConfig{Held: 10}}))
	var out tracker.Output
	k.Process(liveAt(0), line("a", 100, 1, 10, noise(1)), &out)
	if s := k.Stats(); s.Pending != 10 || s.Counts[tracker.Used] != 90 {
		t.Errorf("%+v", s)
	}
	if k.End(liveAt(1), &out); len(out.Updates) != 100 {
		t.Errorf("%d updates at the end", len(out.Updates))
	}
}

func TestStoredFixesAreLateWhenLive(t *testing.T) {
	k := surely(tracker.New(tracker.Config{}))
	var out tracker.Output
	k.Process(liveAt(36_000), append([]tracker.Measurement{flatFix("a", 36_000, 7, 7)}, line("a", 100, 1, 10, noise(1))...), &out)
	if u, _ := k.Track("a", 0); k.Stats().Counts[tracker.Late] != 100 || len(out.Updates) != 1 || u.Position[0] != 7 {
		t.Errorf("counts %v, and the track at %v", k.Stats().Counts, u.Position)
	}
}

func TestAFixAYearAheadHarmsNoTrack(t *testing.T) {
	const year = int64(365 * 24 * time.Hour)
	// The feed may be current, or an old recording that is published as live.
	for _, age := range []int64{0, 5 * year} {
		for _, wrong := range []int{0, 5} {
			k := surely(tracker.New(tracker.Config{}))
			var out tracker.Output
			for s := range 10 {
				var ms []tracker.Measurement
				for id := range 100 {
					ms = append(ms, flatFix(strconv.Itoa(id), float64(s), 10*float64(s), 0))
				}
				if s == wrong {
					ms[0].Time += year
				}
				k.Process(tracker.Arrival{Time: second(float64(s)) + age}, ms, &out)
			}
			if s := k.Stats(); s.Tracks != 100 || s.Counts[tracker.Used] != 1000 || len(withGate(out.Updates, tracker.GateAccepted)) != len(out.Updates) {
				t.Errorf("age %d, fix %d: %+v", age, wrong, s)
			}
			if next := out.Updates[100*(wrong+1)]; wrong > 0 {
				within(t, "speed at the next fix", next.Speed(), 9, 11)
			}
		}
	}
}

func TestDatesAGPSEraEarlyAreRefusedOnlyLive(t *testing.T) {
	now := second(0) + int64(1024*7*24*time.Hour)
	for arrival, want := range map[tracker.Arrival]tracker.Outcome{
		{Time: now}:                       tracker.Malformed,
		{Time: now + int64(48*time.Hour)}: tracker.Used,
		{Time: now, Recording: 1}:         tracker.Used,
	} {
		k := surely(tracker.New(tracker.Config{}))
		k.Process(arrival, line("a", 3, 1, 10, noise(1)), new(tracker.Output))
		if counts := k.Stats().Counts; counts[want] != 3 {
			t.Errorf("%+v: counts %v, want 3 %v", arrival, counts, want)
		}
	}
}

func TestATrackEndsAfterTheTimeoutOnItsOwnClock(t *testing.T) {
	k := surely(tracker.New(tracker.Config{Targets: tracker.TargetConfig{Timeout: tracker.Duration(time.Minute)}}))
	var out tracker.Output
	k.Process(liveAt(1e6), line("live", 3, 1, 10, noise(1)), &out)
	k.Process(fromFile, append(line("early", 3, 1, 10, noise(1)), flatFix("last", 1e8, 0, 0)), &out)
	k.End(tracker.Arrival{Recording: 1, Time: second(1e8)}, &out)
	ended := func() (names []string) {
		for _, u := range out.Updates {
			if u.Status == tracker.Deleted && u.Time == second(62) && u.Gate == 0 {
				names = append(names, u.Track)
			}
		}
		return names
	}
	if k.Tick(liveAt(1e6+60), &out); !slices.Equal(ended(), []string{"early"}) {
		t.Fatalf("ended: %v", ended())
	}
	for due, some := k.Due(); some; due, some = k.Due() {
		k.Tick(tracker.Arrival{Time: due}, &out)
	}
	if !slices.Equal(ended(), []string{"early", "live"}) || k.Stats().Tracks != 0 || len(out.Updates) != 9 {
		t.Errorf("ended: %v, of %d updates; %+v", ended(), len(out.Updates), k.Stats())
	}
}

func TestAGapPastTheTimeoutStartsAfresh(t *testing.T) {
	ms := append(line("a", 5, 1, 10, noise(1)), flatFix("a", 2000, 5e5, 0))
	updates, stats := trackFile(t, tracker.Config{}, ms)
	if last := updates[6]; updates[5].Status != tracker.Deleted || last.Status != tracker.Tentative || last.Speed() != 0 || stats.Started != 2 {
		t.Errorf("%+v", updates[5:])
	}
	k := surely(tracker.New(tracker.Config{}))
	var out tracker.Output
	k.Process(liveAt(0), ms, &out)
	sameUpdates(t, "live", out.Updates, slices.Delete(updates, 5, 6))
}

func TestTheHeapLevelsOffOverADay(t *testing.T) {
	k := surely(tracker.New(withSigma(5, tracker.ModelCV, 1)))
	var out tracker.Output
	var heap []uint64
	for minute := range 24 * 60 {
		var ms []tracker.Measurement
		for i := range 100 {
			lasting, brief := flatFix(strconv.Itoa(i), float64(60*minute), 0, 0), flatFix("a brief and long-named target "+strconv.Itoa(100*minute+i), float64(60*minute), 0, 0)
			brief.Label = brief.ID
			ms = append(ms, lasting, brief)
		}
		out.Reset()
		k.Process(liveAt(float64(60*minute)), ms, &out)
		if minute == 120 || minute == 24*60-1 {
			var m runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&m)
			heap = append(heap, m.HeapAlloc)
		}
	}
	within(t, "tracks", float64(k.Stats().Tracks), 1600, 1700)
	within(t, "growth in bytes", float64(heap[1])-float64(heap[0]), -1e9, 500_000)
}
