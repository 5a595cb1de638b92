package speed

import (
	"math"
	"testing"

	"github.com/trackline/trackline/tracker"
)

// sameAnswer allows for the two trackers' different planes.
func sameAnswer(t *testing.T, got, want *tracker.Update) {
	t.Helper()
	const metresPerDegree = 111_320
	near := func(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }
	same := got.Track == want.Track && got.Time == want.Time && got.Gate == want.Gate &&
		near(got.Sigma(), want.Sigma(), 0.001) && near(got.NIS, want.NIS, 0.01*(1+want.NIS)) && near(got.Information, want.Information, 0.001)
	for i, scale := range []float64{metresPerDegree, metresPerDegree, 1} {
		same = same && near(got.Position[i], want.Position[i], 0.01/scale) && near(got.Velocity[i], want.Velocity[i], 0.01)
	}
	if !same {
		t.Fatalf("plain gives\n%+v\nand trackline\n%+v", *got, *want)
	}
}

func TestThePlainTrackerGivesTheSameAnswers(t *testing.T) {
	for _, altitude := range []bool{false, true} {
		o := TrackerOptions{Tracks: 200, Altitude: altitude}
		ours, err := newWorker(t.Context(), o, tracker.ModelCV)
		if err != nil {
			t.Fatal(err)
		}
		theirs, err := newWorker(t.Context(), o, plainModel)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := theirs.run(t.Context(), ours.sent-theirs.sent); err != nil {
			t.Fatal(err)
		}
		const rounds = 20
		rejected := 0
		for round := range rounds {
			fixes := ours.next(o.Tracks)
			fixes[0].Position[0] += 0.01 // a spike of a kilometre
			want, got := ours.process(fixes), theirs.process(fixes)
			if len(got) != len(fixes) || len(want) != len(fixes) {
				t.Fatalf("round %d: %d and %d updates for %d fixes", round, len(got), len(want), len(fixes))
			}
			for i := range want {
				sameAnswer(t, &got[i], &want[i])
				if want[i].Gate == tracker.GateRejected {
					rejected++
				}
			}
		}
		// The traffic must fit the filter, or the benchmark would time rejections.
		if rejected < rounds || rejected > rounds+10 {
			t.Errorf("%d fixes were rejected, of which %d were spikes", rejected, rounds)
		}
	}
}

func TestTrackerMeasuresEveryRow(t *testing.T) {
	r, err := Tracker(t.Context(), TrackerOptions{Tracks: 100})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []TrackerCost{r.CV, r.Auto, r.Plain} {
		if c.Ns <= 0 || c.NsAtTenth <= 0 || c.Growth <= 0 || c.Speedup <= 0 {
			t.Errorf("cost %+v", c)
		}
	}
	if r.Cores > 1 && (r.TwoWorkers <= 0 || r.TwoKernels <= 0) {
		t.Errorf("result %+v", r)
	}
}
