package gating

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

func TestAGateAtAProbabilityPassesThatShare(t *testing.T) {
	const draws = 40_000
	random := rand.New(rand.NewPCG(1, 1))
	for dimension := 1; dimension <= 4; dimension++ {
		for _, p := range []float64{0.5, 0.95, 0.999, 1} {
			gate, err := Threshold(p, dimension)
			if err != nil {
				t.Fatal(err)
			}
			passed := 0.0
			for range draws {
				nis := 0.0
				for range dimension {
					nis += math.Pow(random.NormFloat64(), 2)
				}
				if nis <= gate {
					passed++
				}
			}
			if math.Abs(passed/draws-p) > 4*math.Sqrt(p*(1-p)/draws) {
				t.Errorf("dimension %d: a gate at %v passes %v", dimension, p, passed/draws)
			}
		}
	}
}

func TestThresholdRefusesNonsense(t *testing.T) {
	for _, c := range []struct {
		probability float64
		dimension   int
	}{{0, 2}, {-1, 2}, {1.5, 2}, {math.NaN(), 2}, {0.9, 0}} {
		if _, err := Threshold(c.probability, c.dimension); !errors.Is(err, ErrGate) {
			t.Errorf("%v: %v", c, err)
		}
	}
}
