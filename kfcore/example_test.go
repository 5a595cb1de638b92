package kfcore_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

// must and check keep the examples short. Real code handles its errors.
func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Follow a target from GPS fixes, one a second, and gate out a wild one.
func Example() {
	f := must(kfcore.NewFilter(kfcore.Gaussian{
		Mean: kfcore.Vec(0, 0, 0, 0), // east, north, and their velocities
		Cov:  kfcore.Diag(25, 25, 400, 400),
	}))
	motion := kfcore.ConstantVelocity(2, 1, 0.5)
	gps := kfcore.Position(4, kfcore.Diag(25, 25))

	for _, fix := range [][]float64{{11, 4}, {19, 11}, {530, 15}, {41, 19}, {50, 26}} {
		check(f.Predict(motion))
		z := kfcore.Vec(fix...)
		if must(f.Innovation(gps, z)).NIS > 13.8 { // 99.9% of good fixes pass.
			fmt.Println("rejected", fix)
			continue
		}
		must(f.Update(gps, z))
	}
	fmt.Printf("%.1f\n", f.Estimate().Mean.RawVector().Data)
	// Output:
	// rejected [530 15]
	// [50.2 25.3 10.0 5.1]
}

// A falling stone: gravity is the control input, and gusts enter through Γ.
func ExampleFilter_Predict() {
	f := must(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(100, 0), Cov: kfcore.Diag(0, 0)}))
	const dt = 2.0
	input := mat.NewDense(2, 1, []float64{dt * dt / 2, dt})
	check(f.Predict(kfcore.Motion{
		F: mat.NewDense(2, 2, []float64{1, dt, 0, 1}),
		B: input, U: kfcore.Vec(-9.8),
		Gamma: input, Q: kfcore.Diag(0.25),
	}))
	g := f.Estimate()
	fmt.Printf("height %.1f ± %.1f m\n", g.Mean.AtVec(0), math.Sqrt(g.Cov.At(0, 0)))
	// Output: height 80.4 ± 1.0 m
}

// With a nonlinear sensor, Update is the extended filter's.
func ExampleFilter_Update() {
	f := must(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(10, 1000), Cov: kfcore.Diag(400, 400)}))
	radar := kfcore.Polar(0, 0, kfcore.Diag(25, 1e-5))
	must(f.Update(radar, kfcore.Vec(1005, 2*math.Pi-0.01))) // just west of north
	fmt.Printf("%.0f\n", f.Estimate().Mean.RawVector().Data)
	// Output: [-9 1005]
}

// A pendulum, of which only the sideways offset is seen.
func ExampleFilter_UpdateUnscented() {
	swing := kfcore.Motion{
		Func: func(dst, x []float64) { dst[0], dst[1] = x[0]+0.1*x[1], x[1]-0.98*math.Sin(x[0]) },
		Q:    kfcore.Diag(1e-4, 1e-3), Angles: []int{0},
	}
	offset := kfcore.Sensor{Func: func(dst, x []float64) { dst[0] = math.Sin(x[0]) }, R: kfcore.Diag(1e-3)}
	f := must(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(0.8, 0), Cov: kfcore.Diag(0.1, 0.1)}))
	for _, z := range []float64{0.84, 0.79, 0.68, 0.50} {
		check(f.PredictUnscented(swing, kfcore.SigmaPoints{}))
		must(f.UpdateUnscented(offset, kfcore.Vec(z), kfcore.SigmaPoints{}))
	}
	fmt.Printf("%.1f\n", f.Estimate().Mean.RawVector().Data)
	// Output: [0.5 -3.0]
}

// How far a fix 100 standard deviations away drags the estimate.
func ExampleFilter_UpdateIterated() {
	for _, loss := range []kfcore.Loss{nil, kfcore.Huber(2), kfcore.StudentT(4)} {
		f := must(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(0), Cov: kfcore.Diag(1)}))
		must(f.UpdateIterated(kfcore.Position(1, kfcore.Diag(1)), kfcore.Vec(100), loss))
		fmt.Printf("%.2f\n", f.Estimate().Mean.AtVec(0))
	}
	// Output:
	// 50.00
	// 2.00
	// 0.05
}

// Hold the root-mean-square speed to 30 m/s. The position, being correlated, follows.
func ExampleFilter_Constrain() {
	f := must(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(500, 50), Cov: mat.NewSymDense(2, []float64{100, 50, 50, 100})}))
	must(f.Constrain(kfcore.Moment{Quadratic: kfcore.Diag(0, 1), Value: 30 * 30}))
	fmt.Printf("%.1f\n", f.Estimate().Mean.RawVector().Data)
	// Output: [489.5 29.0]
}

// Two shares must sum to 1, and one of them is measured.
func ExampleFilter_UpdateConstrained() {
	f := must(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(0.5, 0.5), Cov: kfcore.Diag(0.1, 0.1)}))
	must(f.UpdateConstrained(kfcore.Position(2, kfcore.Diag(0.001)), kfcore.Vec(0.8), kfcore.Moment{Linear: kfcore.Vec(1, 1), Value: 1}))
	fmt.Printf("%.2f\n", f.Estimate().Mean.RawVector().Data)
	// Output: [0.79 0.21]
}

func ExamplePosVel() {
	f := must(kfcore.NewPosVel(kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(1e6, 1e6)}))
	for _, height := range []float64{10.2, 11.9, 14.1, 16.0} {
		check(f.Predict(1, 0, 0.01))
		must(f.Update(height, 0.04))
	}
	height, climb := f.Mean()
	fmt.Printf("%.1f m, %.1f m/s\n", height, climb)
	// Output: 16.0 m, 2.0 m/s
}

// Start a track from its first two fixes, with no prior.
func ExampleInformationFilter() {
	f := must(kfcore.NewInformationFilter(2))
	gps := kfcore.Position(2, kfcore.Diag(25))
	check(f.Update(gps, kfcore.Vec(100)))
	_, err := f.Estimate()
	fmt.Println(err)

	check(f.Predict(kfcore.ConstantVelocity(1, 2, 0.5)))
	check(f.Update(gps, kfcore.Vec(130)))
	fmt.Printf("%.0f\n", must(f.Estimate()).Mean.RawVector().Data)
	// Output:
	// kfcore: singular matrix: the measurements so far leave part of the state unknown
	// [130 15]
}

// Each station sees one direction. Together they fix the position.
func ExampleInformationFilter_Add() {
	a, b := must(kfcore.NewInformationFilter(2)), must(kfcore.NewInformationFilter(2))
	check(a.Update(kfcore.Sensor{H: kfcore.Vec(1, 1).T(), R: kfcore.Diag(1)}, kfcore.Vec(10)))
	check(b.Update(kfcore.Sensor{H: kfcore.Vec(1, -1).T(), R: kfcore.Diag(1)}, kfcore.Vec(4)))
	check(a.Add(b))
	fmt.Printf("%.0f\n", must(a.Estimate()).Mean.RawVector().Data)
	// Output: [7 3]
}

// A target stands still, then sets off.
func ExampleIMM() {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(1, 0.1)}
	f := must(kfcore.NewIMM(prior, []float64{0.5, 0.5}, mat.NewDense(2, 2, []float64{0.95, 0.05, 0.05, 0.95})))
	steady, agile := kfcore.ConstantVelocity(1, 1, 0.01), kfcore.ConstantVelocity(1, 1, 10)
	for _, z := range []float64{0.3, -0.2, 0.1, 0, 6, 15} {
		check(f.Predict(steady, agile))
		must(f.Update(kfcore.Position(2, kfcore.Diag(1)), kfcore.Vec(z)))
		fmt.Printf("%.2f ", f.Probabilities()[1])
	}
	// Output: 0.39 0.22 0.12 0.08 0.98 0.96
}

// filtered runs a filter along a line and keeps what a smoother needs.
func filtered(positions ...float64) (steps []kfcore.Step) {
	f := must(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(100, 100)}))
	motion := kfcore.ConstantVelocity(1, 1, 0.1)
	for _, z := range positions {
		check(f.Predict(motion))
		must(f.Update(kfcore.Position(2, kfcore.Diag(4)), kfcore.Vec(z)))
		steps = append(steps, kfcore.Step{Motion: motion, Filtered: f.Estimate()})
	}
	return steps
}

func ExampleSmooth() {
	steps := filtered(7, 8, 17, 19)
	for i, g := range must(kfcore.Smooth(steps)) {
		fmt.Printf("filtered %4.1f, smoothed %4.1f\n", steps[i].Filtered.Mean.AtVec(0), g.Mean.AtVec(0))
	}
	// Output:
	// filtered  6.9, smoothed  6.0
	// filtered  8.1, smoothed 10.5
	// filtered 15.6, smoothed 15.0
	// filtered 19.5, smoothed 19.5
}

func ExampleFixedLag() {
	smoother := must(kfcore.NewFixedLag(2))
	for _, step := range filtered(7, 8, 17, 19) {
		g, ok, err := smoother.Push(step)
		check(err)
		if ok {
			fmt.Printf("two steps late: %.1f\n", g.Mean.AtVec(0))
		}
	}
	for _, g := range smoother.Flush() {
		fmt.Printf("at the end: %.1f\n", g.Mean.AtVec(0))
	}
	// Output:
	// two steps late: 5.7
	// two steps late: 10.5
	// at the end: 15.0
	// at the end: 19.5
}

// Fit y = a + b·x.
func ExampleLeastSquares() {
	fit := must(kfcore.NewLeastSquares(kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(1e6, 1e6)}, 0.99))
	for x, y := range []float64{1.1, 2.9, 5.0, 7.1, 8.9} {
		must(fit.Update(kfcore.Sensor{H: kfcore.Vec(1, float64(x)).T(), R: kfcore.Diag(0.01)}, kfcore.Vec(y)))
	}
	fmt.Printf("%.1f\n", fit.Estimate().Mean.RawVector().Data)
	// Output: [1.0 2.0]
}

// A distance does not say on which side the target is. The grid keeps both.
func ExampleGrid() {
	prior := must(kfcore.Gaussian{Mean: kfcore.Vec(1), Cov: kfcore.Diag(9)}.Density())
	grid := must(kfcore.NewGrid(prior, kfcore.Axis{Min: -15, Max: 15, Cells: 300}))
	check(grid.Predict(kfcore.Motion{F: kfcore.Diag(1), Q: kfcore.Diag(1)}))
	distance := kfcore.Sensor{Func: func(dst, x []float64) { dst[0] = math.Abs(x[0]) }, R: kfcore.Diag(0.25)}
	check(grid.Update(distance, kfcore.Vec(4)))
	left := 0.0
	for x, p := range grid.Cells() {
		if x[0] < 0 {
			left += p
		}
	}
	fmt.Printf("left %.2f, right %.2f\n", left, 1-left)
	// Output: left 0.31, right 0.69
}

// The fairest die whose mean throw is 4.5.
func ExampleGrid_Constrain() {
	die := must(kfcore.NewGrid(func([]float64) float64 { return 1 }, kfcore.Axis{Min: 0.5, Max: 6.5, Cells: 6}))
	must(die.Constrain(kfcore.Moment{Linear: kfcore.Vec(1), Value: 4.5}))
	for _, p := range die.Cells() {
		fmt.Printf("%.3f ", p)
	}
	// Output: 0.054 0.079 0.114 0.165 0.240 0.347
}

// If x is Gaussian, exp(x) is log-normal, with mean exp(σ²/2).
func ExampleDensity_Through() {
	x := must(kfcore.Gaussian{Mean: kfcore.Vec(0), Cov: kfcore.Diag(0.25)}.Density())
	y := x.Through(func(dst, y []float64) { dst[0] = math.Log(y[0]) }, nil)
	grid := must(kfcore.NewGrid(y, kfcore.Axis{Max: 20, Cells: 1000}))
	fmt.Printf("%.4f %.4f\n", grid.Estimate().Mean.AtVec(0), math.Exp(0.125))
	// Output: 1.1331 1.1331
}

// Halving a standard deviation gains ln 2 nats, by any entropy.
func ExampleMutualInformation() {
	prior := kfcore.Gaussian{Mean: kfcore.Vec(0), Cov: kfcore.Diag(4)}
	posterior := kfcore.Gaussian{Mean: kfcore.Vec(1), Cov: kfcore.Diag(1)}
	fmt.Printf("%.3f\n", must(kfcore.MutualInformation(prior, posterior)))
	fmt.Printf("%.3f\n", must(prior.Entropy())-must(posterior.Entropy()))
	fmt.Printf("%.3f\n", must(prior.RenyiEntropy(2))-must(posterior.RenyiEntropy(2)))
	// Output:
	// 0.693
	// 0.693
	// 0.693
}

// An estimate that claims ±1 and is 4 out is too sure of itself.
func ExampleConsistencyBounds() {
	estimate := kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(1, 1)}
	low, high, err := kfcore.ConsistencyBounds(2, 1, 0.95)
	check(err)
	fmt.Printf("NEES %.0f, expected %.2f to %.2f\n", must(estimate.NEES(kfcore.Vec(4, 0))), low, high)
	// Output: NEES 16, expected 0.05 to 7.38
}
