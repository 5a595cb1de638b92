package gating

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomPairs(r *rand.Rand, tracks, plots int, fill, spread float64) []Pair {
	var pairs []Pair
	for i := range int32(tracks) {
		for j := range int32(plots) {
			if r.Float64() < fill {
				pairs = append(pairs, Pair{Track: i, Plot: j, Weight: math.Exp(spread * (r.Float64() - 0.3))})
			}
		}
	}
	r.Shuffle(len(pairs), func(a, b int) { pairs[a], pairs[b] = pairs[b], pairs[a] })
	return pairs
}

// bruteForce tries every subset of the pairs that is an assignment.
func bruteForce(pairs []Pair) (best float64, probability []float64) {
	probability = make([]float64, len(pairs))
	total := 0.0
	var visit func(from int, tracks, plots uint64, chosen []int, weight float64)
	visit = func(from int, tracks, plots uint64, chosen []int, weight float64) {
		best, total = max(best, weight), total+weight
		for _, k := range chosen {
			probability[k] += weight
		}
		for k := from; k < len(pairs); k++ {
			if p := pairs[k]; tracks>>p.Track&1 == 0 && plots>>p.Plot&1 == 0 {
				visit(k+1, tracks|1<<p.Track, plots|1<<p.Plot, append(chosen, k), weight*p.Weight)
			}
		}
	}
	visit(0, 0, 0, make([]int, 0, 64), 1)
	for k := range probability {
		probability[k] /= total
	}
	return best, probability
}

func TestAssignIsOptimal(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	var s Solver
	for round := range 3000 {
		pairs := randomPairs(r, 1+r.IntN(7), 1+r.IntN(7), r.Float64(), 10)
		if round%3 == 0 { // ties
			for k := range pairs {
				pairs[k].Weight = float64(int(1) << r.IntN(3))
			}
		}
		weight := 1.0
		var tracks, plots [7]int
		for k, chosen := range s.Assign(nil, pairs) {
			if p := pairs[k]; chosen {
				weight *= p.Weight
				tracks[p.Track]++
				plots[p.Plot]++
			}
		}
		if best, _ := bruteForce(pairs); math.Abs(weight/best-1) > 1e-9 || slices.Max(tracks[:]) > 1 || slices.Max(plots[:]) > 1 {
			t.Fatalf("%v: weight %v, best %v, uses %v and %v", pairs, weight, best, tracks, plots)
		}
	}
}

func TestMarginalsOfSmallClustersAreExact(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	var s Solver
	for range 2000 {
		pairs := randomPairs(r, 1+r.IntN(5), 1+r.IntN(4), r.Float64(), 20)
		_, want := bruteForce(pairs)
		if got := s.Marginals(nil, pairs); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Fatalf("%v: got %v, want %v", pairs, got, want)
		}
	}
}

func TestBeliefPropagationIsClose(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var s Solver
	var sum, n float64
	for range 40 {
		pairs := randomPairs(r, 7, 7, 0.7, 5)
		_, want := bruteForce(pairs)
		for k, got := range s.Marginals(nil, pairs) {
			if math.Abs(got-want[k]) > 0.15 {
				t.Fatalf("pair %v has %v, want %v", pairs[k], got, want[k])
			}
			sum, n = sum+math.Abs(got-want[k]), n+1
		}
	}
	if mean := sum / n; mean > 0.015 || mean < 1e-9 {
		t.Errorf("mean error %v: want an approximation within 0.015", mean)
	}
}

func TestBeliefPropagationIsExactOnAChain(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	var pairs []Pair
	for k := range int32(22) {
		pairs = append(pairs, Pair{Track: k / 2, Plot: (k + 1) / 2, Weight: 20 * r.Float64()})
	}
	_, want := bruteForce(pairs)
	var s Solver
	if got := s.Marginals(nil, pairs); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestKnotOfWildWeightsStaysAProbability(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	pairs := randomPairs(r, 50, 150, 1, 80)
	pairs[0].Weight, pairs[1].Weight, pairs[2].Weight = math.NaN(), math.Inf(1), -1
	var s Solver
	var tracks, plots [150]float64
	for k, p := range s.Marginals(nil, pairs) {
		tracks[pairs[k].Track] += p
		plots[pairs[k].Plot] += p
	}
	if a, b := slices.Max(tracks[:]), slices.Max(plots[:]); !(a <= 1+1e-9 && b <= 1+1e-9) {
		t.Errorf("a track has %v, a plot %v", a, b)
	}
	if chosen := s.Assign(nil, pairs); chosen[0] || chosen[2] {
		t.Error("a pair with no weight was chosen")
	}
}

func TestExistenceFollowsBayes(t *testing.T) {
	const existence, detection, ratio = 0.3, 0.8, 5
	var s Solver
	taken := s.Marginals(nil, []Pair{{Weight: Odds(existence, detection, ratio)}})[0]
	isReal := existence * (detection*ratio + 1 - detection)
	if got, want := Existence(existence, detection, taken), isReal/(isReal+1-existence); math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := Existence(1, 1, 0); got != 0 {
		t.Errorf("a track that must be seen and was not has existence %v", got)
	}
}
