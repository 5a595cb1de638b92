package score_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/score"
	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

func truth(seconds float64, id string, x, y float64) sim.Truth {
	return sim.Truth{Time: int64(seconds * 1e9), ID: id, Frame: tracker.Flat, Position: [3]float64{x, y}}
}

func track(seconds float64, name string, x, y float64) tracker.Update {
	return tracker.Update{Time: int64(seconds * 1e9), Track: name, Status: tracker.Confirmed, Frame: tracker.Flat, Position: [3]float64{x, y}}
}

func mustScore(t *testing.T, s *score.Scorer, o score.Options) score.Result {
	t.Helper()
	r, err := s.Score(o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func Example() {
	var s score.Scorer
	s.AddTruth(truth(0, "a", 0, 0), truth(1, "a", 100, 0))
	s.AddTracks(track(1, "1", 130, 40))
	r, _ := s.Score(score.Options{Cutoff: 500})
	fmt.Printf("GOSPA %.1f m, RMSE %.0f m, coverage %.1f\n", r.GOSPA, r.RMSE, r.Coverage)
	// Output: GOSPA 201.8 m, RMSE 50 m, coverage 0.5
}

// cheapest tries every way to give each of a its own member of b, which is no
// shorter, and returns the least sum of squared distances, each cut off at c.
func cheapest(a, b [][2]float64, c float64) float64 {
	if len(a) == 0 {
		return 0
	}
	best := math.Inf(1)
	for i := range b {
		b[0], b[i] = b[i], b[0]
		d := min(c, math.Hypot(a[0][0]-b[0][0], a[0][1]-b[0][1]))
		best = min(best, d*d+cheapest(a[1:], b[1:], c))
		b[0], b[i] = b[i], b[0]
	}
	return best
}

func TestAgainstTheDefinitions(t *testing.T) {
	const c = 500
	rng := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		var s score.Scorer
		a, b := make([][2]float64, 1+rng.IntN(6)), make([][2]float64, rng.IntN(7))
		side := 300 + 1500*rng.Float64()
		for i := range a {
			a[i] = [2]float64{side * (rng.Float64() - 0.5), side * (rng.Float64() - 0.5)}
			s.AddTruth(truth(0, strconv.Itoa(i), a[i][0], a[i][1]))
		}
		for i := range b {
			b[i] = [2]float64{side * (rng.Float64() - 0.5), side * (rng.Float64() - 0.5)}
			s.AddTracks(track(0, strconv.Itoa(i), b[i][0], b[i][1]))
		}
		if len(a) > len(b) {
			a, b = b, a
		}
		sum, extra := cheapest(a, b, c), float64(len(b)-len(a))
		r := mustScore(t, &s, score.Options{})
		near(t, "GOSPA", r.GOSPA, math.Sqrt(sum+c*c/2*extra), 1e-6)
		near(t, "OSPA", r.OSPA, math.Sqrt((sum+c*c*extra)/float64(len(b))), 1e-6)
		near(t, "sum of the parts", math.Sqrt(r.Localisation*r.Localisation+r.Missed*r.Missed+r.False*r.False), r.GOSPA, 1e-6)
	}
}

func TestTruthWithNoTracksIsMissed(t *testing.T) {
	for _, offset := range []float64{0, 0.3} {
		var s score.Scorer
		for i := range 21 {
			s.AddTruth(truth(float64(i), "a", 0, 0))
			if i >= 3 && i < 8 || i >= 13 && i < 18 {
				s.AddTracks(track(float64(i)+offset, "1", 0, 0))
			}
		}
		r := mustScore(t, &s, score.Options{})
		if r.Pairs != 10 || r.Scans < 20 || r.MissedTargets != r.Scans-10 || r.FalseTracks != 0 {
			t.Errorf("offset %v: %+v", offset, r)
		}
	}
	var s score.Scorer
	s.AddTruth(truth(0, "a", 0, 0), truth(1, "a", 0, 0))
	near(t, "GOSPA of no tracks", mustScore(t, &s, score.Options{}).GOSPA, 500/math.Sqrt2, 1e-9)
}

func TestEmptyScansCanBeCounted(t *testing.T) {
	var s score.Scorer
	s.AddTruth(truth(0, "a", 0, 0))
	s.AddTracks(track(0, "1", 30, 40))
	near(t, "GOSPA over five scans", mustScore(t, &s, score.Options{Scans: 5}).GOSPA, 10, 1e-9)
}

func TestWhichTracksCount(t *testing.T) {
	var s score.Scorer
	s.AddTruth(truth(0, "a", 0, 0))
	for _, status := range []tracker.Status{tracker.Tentative, tracker.Confirmed, tracker.Coasting, tracker.Deleted} {
		u := track(5, status.String(), 0, 0) // after the truth has ended
		u.Status = status
		s.AddTracks(u)
	}
	if r := mustScore(t, &s, score.Options{}); r.Tracks != 2 || r.FalseTracks != 2 || r.MissedTargets != 1 || r.Scans != 2 {
		t.Errorf("%+v", r)
	}
}

func TestTruthIsInterpolatedToEachUpdate(t *testing.T) {
	// As under a rotating antenna: each track has its own time in each scan, and
	// a target moves further than the cut-off from one to the next.
	var s score.Scorer
	for k := range 8 {
		id, y := strconv.Itoa(k), 5000*float64(k)
		for at := 0.0; at <= 200; at += 0.625 {
			s.AddTruth(truth(at, id, 250*at, y))
		}
		for at := 0.11 + 0.49*float64(k) - 4; at < 204; at += 4 + 0.01*float64(k-4) {
			s.AddTracks(track(at, id, 250*at+3, y+4))
		}
	}
	r := mustScore(t, &s, score.Options{Cutoff: 100})
	near(t, "RMSE", r.RMSE, 5, 1e-3)
	near(t, "scans", float64(r.Scans), 50, 1)
	if r.Coverage != 1 || r.FalseTracks != 0 || r.Switches != 0 {
		t.Errorf("%+v", r)
	}
}

func TestPeriodThinsTheTruth(t *testing.T) {
	var s score.Scorer
	for i := range 101 {
		s.AddTruth(truth(float64(i), "a", 0, 0))
		if i%10 == 0 {
			s.AddTracks(track(float64(i), "1", 0, 0))
		}
	}
	near(t, "coverage", mustScore(t, &s, score.Options{}).Coverage, 11.0/101, 1e-9)
	if r := mustScore(t, &s, score.Options{Period: 10 * time.Second}); r.Coverage != 1 || r.Scans != 11 {
		t.Errorf("%+v", r)
	}
}

func TestIdentitySwitches(t *testing.T) {
	for _, swap := range []bool{false, true} {
		var s score.Scorer
		for i := range 21 {
			// They cross at 10, where noise makes the wrong pairing the nearer one.
			at, y := float64(i), 100*float64(i-10)+1
			s.AddTruth(truth(at, "a", 0, y), truth(at, "b", 0, -y))
			if i == 10 || swap && i > 10 {
				y = -y
			}
			s.AddTracks(track(at, "1", 0, y), track(at, "2", 0, -y))
		}
		r := mustScore(t, &s, score.Options{})
		if swap && (r.Switches != 2 || r.TracksPerTarget != 2) || !swap && (r.Switches != 0 || r.TracksPerTarget != 1) {
			t.Errorf("swap %v: %+v", swap, r)
		}
	}
}

func TestNEESOnTheEarth(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, origin := range [][3]float64{{0, 0}, {10, 90}, {60, 180}, {89.9, 20}} {
		var s score.Scorer
		plane := geo.NewLocal(origin)
		for i := range 4000 {
			at := plane.ToGeodetic([3]float64{2000 * float64(i%60-30), 2000 * float64(i/60-30)})
			at[2] = 0
			here, a, b := geo.NewLocal(at), rng.NormFloat64(), rng.NormFloat64()
			s.AddTruth(sim.Truth{ID: strconv.Itoa(i), Frame: tracker.Geodetic, Position: at})
			s.AddTracks(tracker.Update{
				Track: strconv.Itoa(i), Status: tracker.Confirmed, Frame: tracker.Geodetic,
				Position: here.ToGeodetic([3]float64{10 * a, 3*a + 4*b, 900}), Ellipse: [3]float64{100, 30, 25},
			})
		}
		r := mustScore(t, &s, score.Options{})
		near(t, "coverage", r.Coverage, 1, 0)
		near(t, "NEES", r.NEES, 2, 0.12)
		near(t, "share in the ellipse", r.Within95, 0.95, 0.015)
		near(t, "RMSE", r.RMSE, math.Sqrt(125), 0.4)
	}
}

func TestRefusals(t *testing.T) {
	refuses := func(s *score.Scorer, o score.Options, cause string) {
		t.Helper()
		if _, err := s.Score(o); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	var s score.Scorer
	refuses(&s, score.Options{}, "no truth")
	s.AddTruth(truth(0, "a", 0, 0), truth(1e9, "a", 0, 0))
	refuses(&s, score.Options{Cutoff: math.NaN()}, "cut-off")
	refuses(&s, score.Options{Period: -1}, "period")
	refuses(&s, score.Options{Period: time.Second}, "stray time")
	s.AddTracks(tracker.Update{Frame: tracker.Geodetic})
	refuses(&s, score.Options{}, "lat and lon")
}

func BenchmarkScore(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			scene, _ := sim.Preset("road", n, 1)
			scene.Duration = 5 * time.Second
			all := scene.Record()
			var s score.Scorer
			s.AddTruth(all.Truth...)
			for _, m := range all.Measurements {
				s.AddTracks(tracker.Update{Time: m.Time, Track: m.ID, Status: tracker.Confirmed, Frame: m.Frame, Position: m.Position})
			}
			for b.Loop() {
				if _, err := s.Score(score.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
