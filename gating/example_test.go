package gating_test

import (
	"fmt"
	"math"

	"github.com/trackline/trackline/gating"
)

func Example() {
	tracks := []gating.Ellipse{{X: 0, XX: 300, YY: 300}, {X: 40, XX: 300, YY: 300}}
	plots := []gating.Ellipse{{X: 25, XX: 100, YY: 100}, {X: 60, XX: 100, YY: 100}, {X: 900, XX: 100, YY: 100}}
	const existence, detection, clutterDensity = 0.99, 0.9, 1e-6

	threshold, _ := gating.Threshold(0.999, 2)
	var gate gating.Gate
	pairs := gate.Pairs(nil, tracks, plots, threshold)
	for i, p := range pairs {
		density := math.Exp(-p.NIS/2) / (2 * math.Pi * 400)
		pairs[i].Weight = gating.Odds(existence, detection, density/clutterDensity)
	}

	var solver gating.Solver
	probability := solver.Marginals(nil, pairs)
	for i, chosen := range solver.Assign(nil, pairs) {
		if chosen {
			fmt.Printf("track %d takes plot %d, with probability %.2f\n", pairs[i].Track, pairs[i].Plot, probability[i])
		}
	}
	// Output:
	// track 0 takes plot 0, with probability 0.97
	// track 1 takes plot 1, with probability 0.97
}
