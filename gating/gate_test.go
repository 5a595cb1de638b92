package gating

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func randomEllipses(r *rand.Rand, n int, side float64) []Ellipse {
	es := make([]Ellipse, n)
	for i := range es {
		a, b := math.Exp(5*r.Float64()), math.Exp(5*r.Float64())
		es[i] = Ellipse{math.Round(side * r.Float64()), math.Round(side * r.Float64()), a * a, a * b * (1.8*r.Float64() - 0.9), b * b}
	}
	return es
}

func TestGateFindsWhatBruteForceFinds(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var g Gate
	for round := range 60 {
		side := []float64{3, 500, 5000}[round%3]
		tracks, plots := randomEllipses(r, r.IntN(30), side), randomEllipses(r, r.IntN(200), side)
		threshold := []float64{9.2, 13.8, math.Inf(1), 1}[round%4]
		var want []Pair
		for i, a := range tracks {
			for j, b := range plots {
				d := mat.NewVecDense(2, []float64{b.X - a.X, b.Y - a.Y})
				var x mat.VecDense
				if err := x.SolveVec(mat.NewSymDense(2, []float64{a.XX + b.XX, a.XY + b.XY, a.XY + b.XY, a.YY + b.YY}), d); err != nil {
					t.Fatal(err)
				}
				if nis := mat.Dot(d, &x); nis <= threshold {
					want = append(want, Pair{Track: int32(i), Plot: int32(j), NIS: nis})
				}
			}
		}
		got := g.Pairs(nil, tracks, plots, threshold)
		if !slices.IsSortedFunc(got, func(a, b Pair) int { return cmp.Compare(a.Track, b.Track) }) {
			t.Fatal("pairs are not in order of track")
		}
		slices.SortFunc(got, func(a, b Pair) int { return cmp.Or(cmp.Compare(a.Track, b.Track), cmp.Compare(a.Plot, b.Plot)) })
		if !slices.EqualFunc(got, want, func(a, b Pair) bool {
			return a.Track == b.Track && a.Plot == b.Plot && math.Abs(a.NIS-b.NIS) <= 1e-9*(1+b.NIS)
		}) {
			t.Fatalf("round %d: %d pairs differ from the %d of brute force", round, len(got), len(want))
		}
	}
}

func TestGateSkipsWhatIsNotAnEllipse(t *testing.T) {
	es := []Ellipse{{X: math.NaN(), XX: 1, YY: 1}, {XX: math.Inf(1), YY: 1}, {XX: -5, YY: -5}, {XX: 1, XY: 9, YY: 1}, {XX: 1, YY: 1}}
	var g Gate
	if got := g.Pairs(nil, es, es, 10); !slices.Equal(got, []Pair{{Track: 4, Plot: 4}}) {
		t.Errorf("got %v", got)
	}
}

func TestLimitKeepsTheNearestInACrowd(t *testing.T) {
	var plots []Ellipse
	for i := range 300 * 300 {
		plots = append(plots, Ellipse{X: float64(i % 300), Y: float64(i / 300), XX: 1, YY: 1})
	}
	g := Gate{Limit: 5}
	got := g.Pairs(nil, []Ellipse{{X: 120, Y: 170, XX: 1e6, YY: 1e6}}, plots, 10)
	if len(got) != 5 || got[0].Plot != 170*300+120 || len(g.ids) > 5*searchFactor {
		t.Errorf("kept %v of %d", got, len(g.ids))
	}
}
