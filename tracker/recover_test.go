package tracker_test

import (
	"math"
	"slices"
	"testing"

	"github.com/trackline/trackline/tracker"
)

func shifted(ms []tracker.Measurement, from, to int, north float64) []tracker.Measurement {
	ms = slices.Clone(ms)
	for i := from; i < to; i++ {
		ms[i].Position[1] += north
	}
	return ms
}

func neverFasterThan(t *testing.T, updates []tracker.Update, limit float64) {
	t.Helper()
	for _, u := range updates {
		within(t, "speed", u.Speed(), 0, limit)
	}
}

func TestASpikeIsRejectedAndALastingShiftResets(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		for seed := range uint64(20) {
			ms := shifted(shifted(line("a", 80, 1, 10, noise(seed)), 20, 21, 500), 40, 80, 500)
			updates, _ := trackFile(t, cfg, ms)
			resets := withGate(updates, tracker.GateReset)
			if updates[20].Gate != tracker.GateRejected || updates[20].Status != tracker.Coasting || len(resets) != 1 || resets[0] < 41 || resets[0] > 44 {
				t.Fatalf("seed %d: rejected %v, reset %v", seed, withGate(updates, tracker.GateRejected), resets)
			}
			within(t, "north at the spike", updates[20].Position[1], -25, 25)
			within(t, "north after the shift", updates[45].Position[1], 475, 525)
			neverFasterThan(t, updates, 40)
		}
	})
}

func TestAWrongFirstFixIsLeftBehind(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		for _, dt := range []float64{1, 60} {
			updates, _ := trackFile(t, cfg, onEarth(shifted(line("a", 10, dt, 10, noise(1)), 0, 1, 300_000), 50, 0))
			within(t, "latitude at the third fix", updates[2].Position[0], 49.999, 50.001)
			neverFasterThan(t, updates, 30)
		}
	})
}

func TestATargetFasterThanTheDefaultIsFollowed(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		updates, stats := trackFile(t, cfg, line("rocket", 50, 1, 2000, noise(1)))
		within(t, "speed", updates[49].Speed(), 1980, 2020)
		within(t, "rejected", float64(stats.Counts[tracker.Rejected]), 0, 2)
	})
}

func TestOutliersThatNeverAgreeStillResetTheTrack(t *testing.T) {
	ms, random := line("a", 40, 1, 10, noise(1)), noise(2)
	for i := 20; i < 40; i++ {
		ms[i].Position[1] += 1e5 + 1e4*random.Float64()
	}
	updates, _ := trackFile(t, withSigma(5, tracker.ModelAuto, 0), ms)
	within(t, "north", updates[26].Position[1], 5e4, 2e5)
}

func TestOneIDOnTwoPathsMakesTwoTracks(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		for _, rates := range [][2]float64{{2, 2}, {2, 5}, {10, 1}} {
			near := line("a", int(300/rates[0]), rates[0], 10, noise(1))
			far := shifted(line("a", int(200/rates[1]), rates[1], -8, noise(2)), 0, int(200/rates[1]), 800_000)
			for i := range far {
				if far[i].Time += 1e9 / 2; rates[0] != rates[1] {
					far[i].Time += 30e9
				}
			}
			updates, stats := trackFile(t, cfg, append(onEarth(inOrder(near, far), 50, 0), flatFix("end", 5000, 0, 0)))
			count := map[string]int{}
			for _, u := range updates[:len(updates)-1] {
				if count[u.Track]++; (u.Position[0] > 53) != (u.Track == "a~2") {
					t.Fatalf("rates %v: %s hops to %v", rates, u.Track, u.Position)
				}
			}
			if len(count) != 2 || count["a~2"] < len(far)-5 || stats.Tracks != 1 {
				t.Errorf("rates %v: updates %v; %d tracks left", rates, count, stats.Tracks)
			}
		}
	})
}

func TestATwinOutlivesTheTrackThatHeldItsID(t *testing.T) {
	far := shifted(line("a", 200, 10, 0, noise(2)), 0, 200, 800_000)
	for i := range far {
		far[i].Time += 5e9
	}
	k := surely(tracker.New(tracker.Config{}))
	var out tracker.Output
	k.Process(fromFile, inOrder(line("a", 20, 10, 10, noise(1)), far), &out)
	_, first := k.Track("a", 0)
	twin, found := k.Track("a~2", 0)
	if first || !found || twin.Time != far[199].Time || k.Stats().Tracks != 1 {
		t.Errorf("a lives: %v; a~2: %v, %+v", first, found, twin)
	}
}

func TestAnIDThatComesBackFarAwayStartsAnew(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		ms := line("a", 60, 5, 240, noise(1))
		for i := 30; i < 60; i++ {
			ms[i].Time, ms[i].Position[0] = ms[i].Time+600e9, ms[i].Position[0]+380_000
		}
		if cfg.Targets.Model == tracker.ModelCA {
			cfg.Targets.ProcessNoise = 1e-5 // more would explain any jump within ten minutes
		}
		updates, _ := trackFile(t, cfg, ms)
		if resets := withGate(updates, tracker.GateReset); !slices.Equal(resets, []int{31}) {
			t.Errorf("resets at %v", resets)
		}
		neverFasterThan(t, updates, 260)
	})
}

func TestTheBankSurvivesAFixFarOffWithTheGateOff(t *testing.T) {
	cfg := withSigma(5, tracker.ModelAuto, 0)
	cfg.Gate.Probability = 1
	for _, metres := range []float64{500, 5e6} {
		updates, stats := trackFile(t, cfg, shifted(line("a", 300, 1, 10, noise(1)), 50, 51, metres))
		if len(withGate(updates, tracker.GateAccepted)) != 300 {
			t.Fatalf("counts %v", stats.Counts)
		}
		within(t, "north at the far fix", updates[50].Position[1], metres/4, metres*1.1)
		within(t, "north a little later", updates[60].Position[1], -20, 20)
		if last := updates[299]; metres == 500 && (last.Motion != tracker.Cruising || math.Abs(last.Speed()-10) > 2) {
			t.Errorf("at the end: %+v", last)
		}
	}
}

func TestTheRobustUpdateBeatsThePlainOneOnHeavyTails(t *testing.T) {
	eachModel(t, func(t *testing.T, cfg tracker.Config) {
		rmse := func(robust bool, ms []tracker.Measurement) float64 {
			cfg.Gate = tracker.GateConfig{Probability: map[bool]float64{false: 1}[robust], Robust: robust}
			updates, stats := trackFile(t, cfg, ms)
			within(t, "rejected", float64(stats.Counts[tracker.Rejected]), 0, 0)
			sum := 0.0
			for _, u := range updates {
				sum += u.Position[1] * u.Position[1]
			}
			return math.Sqrt(sum / float64(len(ms)))
		}
		clean, random := line("a", 2000, 1, 10, noise(1)), noise(2)
		heavy := slices.Clone(clean)
		for i := 10; i < len(heavy); i += 1 + random.IntN(30) {
			heavy[i].Position[1] += 100 * random.NormFloat64()
		}
		within(t, "against plain, Gaussian", rmse(true, clean)/rmse(false, clean), 0.9, 1.05)
		within(t, "against plain, heavy tails", rmse(true, heavy)/rmse(false, heavy), 0, 0.5)

		cfg.Gate = tracker.GateConfig{Robust: true}
		updates, _ := trackFile(t, cfg, shifted(clean[:60], 40, 60, 500))
		within(t, "north five fixes into a shift", updates[44].Position[1], 475, 525)
	})
}

func TestAWildHeightIsPassedOverAndALastingOneTaken(t *testing.T) {
	ms := line("a", 80, 1, 100, noise(1))
	for i := range ms {
		if ms[i].Position[2] = 3000; i == 20 || i >= 50 {
			ms[i].Position[2] = 9000
		}
		if i >= 5 && i%10 != 7 { // heights begin late, and some are missing
			ms[i].Has = tracker.HasVertical
		}
	}
	updates, stats := trackFile(t, tracker.Config{}, ms)
	if updates[4].HasVertical || !updates[7].HasVertical || stats.Counts[tracker.Used] != 80 {
		t.Fatalf("counts %v", stats.Counts)
	}
	for i, u := range updates[5:] {
		want := map[bool]float64{true: 3000, false: 9000}[i+5 < 52]
		within(t, "height", u.Position[2], want-5, want+5)
	}
}
