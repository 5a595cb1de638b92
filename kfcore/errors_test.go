package kfcore_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
)

type fault[T any] struct {
	name  string
	value T
	want  error
}

type reading struct {
	sensor kfcore.Sensor
	z      mat.Vector
}

// The faults are all for a state of two elements.
var (
	goodPrior  = kfcore.Gaussian{Mean: kfcore.Vec(1, 2), Cov: kfcore.Diag(1, 2)}
	goodCov    = kfcore.Diag(1, 1)
	nanCov     = kfcore.Diag(1, math.NaN())
	indefinite = mat.NewSymDense(2, []float64{1, 2, 2, 1})
	nanFunc    = func(dst, _ []float64) { dst[0] = math.NaN() }

	badMotions = []fault[kfcore.Motion]{
		{"empty", kfcore.Motion{}, kfcore.ErrDimension},
		{"nil pointers", kfcore.Motion{F: (*mat.Dense)(nil), Q: (*mat.SymDense)(nil)}, kfcore.ErrDimension},
		{"empty matrices", kfcore.Motion{F: &mat.Dense{}, Q: kfcore.Diag()}, kfcore.ErrDimension},
		{"too large", kfcore.ConstantVelocity(2, 1, 1), kfcore.ErrDimension},
		{"no axes", kfcore.ConstantAcceleration(0, 1, 1), kfcore.ErrDimension},
		{"negative axes", kfcore.PiecewiseAcceleration(-1, 1, 1), kfcore.ErrDimension},
		{"no Q", kfcore.Motion{F: goodCov}, kfcore.ErrDimension},
		{"B and U differ", kfcore.Motion{F: goodCov, Q: goodCov, B: goodCov, U: kfcore.Vec(1)}, kfcore.ErrDimension},
		{"Γ and Q differ", kfcore.Motion{F: goodCov, Q: goodCov, Gamma: kfcore.Vec(1, 1)}, kfcore.ErrDimension},
		{"angle out of range", kfcore.Motion{F: goodCov, Q: goodCov, Angles: []int{2}}, kfcore.ErrDimension},
		{"F and Func", kfcore.Motion{F: goodCov, Func: nanFunc, Q: goodCov}, kfcore.ErrParameter},
		{"NaN in F", kfcore.Motion{F: nanCov, Q: goodCov}, kfcore.ErrNotFinite},
		{"NaN in Q", kfcore.Motion{F: goodCov, Q: nanCov}, kfcore.ErrNotFinite},
		{"Inf in U", kfcore.Motion{F: goodCov, Q: goodCov, U: kfcore.Vec(0, math.Inf(1))}, kfcore.ErrNotFinite},
		{"NaN from Func", kfcore.Motion{Func: nanFunc, Q: goodCov}, kfcore.ErrNotFinite},
		{"indefinite Q", kfcore.Motion{F: goodCov, Q: indefinite}, kfcore.ErrIndefinite},
		{"covariance with no variance", kfcore.Motion{F: goodCov, Q: mat.NewSymDense(2, []float64{1, 1, 1, 0})}, kfcore.ErrIndefinite},
		{"time runs back", kfcore.ConstantVelocity(1, -1, 1), kfcore.ErrIndefinite},
	}

	badReadings = []fault[reading]{
		{"empty", reading{}, kfcore.ErrDimension},
		{"no z", reading{kfcore.Position(2, goodCov), nil}, kfcore.ErrDimension},
		{"empty z", reading{kfcore.Position(2, goodCov), kfcore.Vec()}, kfcore.ErrDimension},
		{"short z", reading{kfcore.Position(2, goodCov), kfcore.Vec(1)}, kfcore.ErrDimension},
		{"wide H", reading{kfcore.Position(3, goodCov), kfcore.Vec(1, 1)}, kfcore.ErrDimension},
		{"R larger than the state", reading{kfcore.Position(1, goodCov), kfcore.Vec(1, 1)}, kfcore.ErrDimension},
		{"radar with one noise", reading{kfcore.Polar(0, 0, kfcore.Diag(1)), kfcore.Vec(1)}, kfcore.ErrDimension},
		{"angle out of range", reading{kfcore.Sensor{H: goodCov, R: goodCov, Angles: []int{-1}}, kfcore.Vec(1, 1)}, kfcore.ErrDimension},
		{"NaN in z", reading{kfcore.Position(2, goodCov), kfcore.Vec(1, math.NaN())}, kfcore.ErrNotFinite},
		{"NaN in R", reading{kfcore.Position(2, nanCov), kfcore.Vec(1, 1)}, kfcore.ErrNotFinite},
		{"NaN from Func", reading{kfcore.Sensor{Func: nanFunc, R: goodCov}, kfcore.Vec(1, 1)}, kfcore.ErrNotFinite},
		{"singular R", reading{kfcore.Position(2, kfcore.Diag(1, 0)), kfcore.Vec(1, 1)}, kfcore.ErrSingular},
		{"indefinite R", reading{kfcore.Position(2, indefinite), kfcore.Vec(1, 1)}, kfcore.ErrIndefinite},
	}

	badGaussians = []fault[kfcore.Gaussian]{
		{"empty", kfcore.Gaussian{}, kfcore.ErrDimension},
		{"no covariance", kfcore.Gaussian{Mean: kfcore.Vec(1, 2)}, kfcore.ErrDimension},
		{"sizes differ", kfcore.Gaussian{Mean: kfcore.Vec(1), Cov: goodCov}, kfcore.ErrDimension},
		{"NaN mean", kfcore.Gaussian{Mean: kfcore.Vec(1, math.NaN()), Cov: goodCov}, kfcore.ErrNotFinite},
		{"indefinite", kfcore.Gaussian{Mean: kfcore.Vec(1, 2), Cov: indefinite}, kfcore.ErrIndefinite},
	}

	badMoments = []fault[[]kfcore.Moment]{
		{"wrong size", []kfcore.Moment{{Linear: kfcore.Vec(1)}}, kfcore.ErrDimension},
		{"NaN", []kfcore.Moment{{Linear: kfcore.Vec(1, 0), Value: math.NaN()}}, kfcore.ErrNotFinite},
		{"0 = 1", []kfcore.Moment{{Value: 1}}, kfcore.ErrInfeasible},
		{"a negative square", []kfcore.Moment{{Quadratic: goodCov, Value: -1}}, kfcore.ErrInfeasible},
		{"two means", []kfcore.Moment{{Linear: kfcore.Vec(1, 0), Value: 1}, {Linear: kfcore.Vec(1, 0), Value: 2}}, kfcore.ErrInfeasible},
		{"a negative variance", []kfcore.Moment{{Linear: kfcore.Vec(1, 0), Value: 2}, {Quadratic: kfcore.Diag(1, 0), Value: 3}}, kfcore.ErrInfeasible},
	}
)

// refuses checks that each fault gets its error from each call, and changes nothing.
func refuses[T any](t *testing.T, estimate func() kfcore.Gaussian, faults []fault[T], calls ...func(T) error) {
	t.Helper()
	before := estimate()
	for i, call := range calls {
		for _, f := range faults {
			if err := call(f.value); !errors.Is(err, f.want) {
				t.Errorf("call %d, %s: error %v, want %v", i, f.name, err, f.want)
			}
			sameGaussian(t, estimate(), before, 0)
		}
	}
}

func TestFilterRefusesBadInput(t *testing.T) {
	f, points := valueOf(kfcore.NewFilter(goodPrior)), kfcore.SigmaPoints{}
	overflow := fault[kfcore.Motion]{"overflow", kfcore.Motion{F: kfcore.Diag(1e200, 1), Q: goodCov}, kfcore.ErrNotFinite}
	refuses(t, f.Estimate, append(badMotions, overflow), f.Predict, func(m kfcore.Motion) error { return f.PredictUnscented(m, points) })
	refuses(t, f.Estimate, badReadings,
		func(r reading) error { return errorOf(f.Innovation(r.sensor, r.z)) },
		func(r reading) error { return errorOf(f.Update(r.sensor, r.z)) },
		func(r reading) error { return errorOf(f.UpdateUnscented(r.sensor, r.z, points)) },
		func(r reading) error { return errorOf(f.UpdateIterated(r.sensor, r.z, kfcore.Huber(2))) },
		func(r reading) error { return errorOf(f.UpdateConstrained(r.sensor, r.z)) })
	refuses(t, f.Estimate, badMoments,
		func(m []kfcore.Moment) error { return errorOf(f.Constrain(m...)) },
		func(m []kfcore.Moment) error {
			return errorOf(f.UpdateConstrained(kfcore.Position(2, goodCov), kfcore.Vec(0, 0), m...))
		})
	refuses(t, f.Estimate, badGaussians, f.Reset,
		func(g kfcore.Gaussian) error { return errorOf(kfcore.NewFilter(g)) },
		func(g kfcore.Gaussian) error { return errorOf(kfcore.NewPosVel(g)) },
		func(g kfcore.Gaussian) error { return errorOf(kfcore.NewLeastSquares(g, 1)) },
		func(g kfcore.Gaussian) error { return errorOf(kfcore.NewIMM(g, []float64{1}, identity(1))) },
		func(g kfcore.Gaussian) error { return errorOf(kfcore.Smooth([]kfcore.Step{{Filtered: g}})) },
		func(g kfcore.Gaussian) error { return errorOf(kfcore.MutualInformation(goodPrior, g)) },
		func(g kfcore.Gaussian) error { return errorOf(g.NEES(goodPrior.Mean)) },
		func(g kfcore.Gaussian) error { return errorOf(g.Density()) })
}

func TestOtherEstimatorsRefuseBadInput(t *testing.T) {
	imm := valueOf(kfcore.NewIMM(goodPrior, []float64{0.5, 0.5}, identity(2)))
	refuses(t, imm.Estimate, badMotions, func(m kfcore.Motion) error { return imm.Predict(kfcore.ConstantVelocity(1, 1, 1), m) })
	refuses(t, imm.Estimate, badReadings, func(r reading) error { return errorOf(imm.Update(r.sensor, r.z)) })

	fit := valueOf(kfcore.NewLeastSquares(goodPrior, 0.9))
	refuses(t, fit.Estimate, badReadings, func(r reading) error { return errorOf(fit.Update(r.sensor, r.z)) })

	information := informationFrom(goodPrior)
	estimate := func() kfcore.Gaussian { return valueOf(information.Estimate()) }
	refuses(t, estimate, badMotions, information.Predict)
	refuses(t, estimate, badReadings, func(r reading) error { return information.Update(r.sensor, r.z) })
	refuses(t, estimate, badGaussians, information.AddEstimate)

	axis := kfcore.Axis{Min: -5, Max: 5, Cells: 10}
	grid := gridOf(goodPrior, axis, axis)
	refuses(t, grid.Estimate, badMotions, grid.Predict)
	refuses(t, grid.Estimate, badReadings, func(r reading) error { return grid.Update(r.sensor, r.z) })
	beyond := fault[[]kfcore.Moment]{"a mean outside the box", []kfcore.Moment{{Linear: kfcore.Vec(1, 0), Value: 6}}, kfcore.ErrInfeasible}
	refuses(t, grid.Estimate, append(badMoments, beyond), func(m []kfcore.Moment) error { return errorOf(grid.Constrain(m...)) })
	constant := func(v float64) kfcore.Density { return func([]float64) float64 { return v } }
	refuses(t, grid.Estimate, []fault[kfcore.Density]{
		{"zero", constant(0), kfcore.ErrInfeasible},
		{"negative", constant(-1), kfcore.ErrParameter},
		{"NaN", constant(math.NaN()), kfcore.ErrNotFinite},
		{"of another size", valueOf(newDice(1).gaussian(3).Density()), kfcore.ErrNotFinite},
	},
		func(p kfcore.Density) error { return grid.UpdateFunc(p) },
		func(p kfcore.Density) error { return grid.PredictFunc(func(to, _ []float64) float64 { return p(to) }) },
		func(p kfcore.Density) error { return errorOf(kfcore.NewGrid(p, axis, axis)) })

	lag := valueOf(kfcore.NewFixedLag(5))
	push := func(m kfcore.Motion) error {
		_, _, err := lag.Push(kfcore.Step{Motion: m, Filtered: goodPrior})
		return err
	}
	succeed(t, push(kfcore.Motion{}))
	refuses(t, func() kfcore.Gaussian { return goodPrior }, badMotions, push)
	if rest := lag.Flush(); len(rest) != 1 {
		t.Errorf("the smoother holds %d steps, of which 1 was good", len(rest))
	} else {
		sameGaussian(t, rest[0], goodPrior, 0)
	}
}

func TestOtherFaultsHaveNamedErrors(t *testing.T) {
	f, posVel := valueOf(kfcore.NewFilter(goodPrior)), valueOf(kfcore.NewPosVel(goodPrior))
	gps, z := kfcore.Position(2, goodCov), kfcore.Vec(0, 0)
	scalar, flat := kfcore.Gaussian{Mean: kfcore.Vec(1), Cov: kfcore.Diag(1)}, kfcore.Gaussian{Mean: z, Cov: kfcore.Diag(1, 0)}
	ignorant := valueOf(kfcore.NewInformationFilter(2))
	_, _, bounds := kfcore.ConsistencyBounds(2, 10, 1)
	for want, errs := range map[error][]error{
		kfcore.ErrDimension: {
			new(kfcore.Filter).Predict(kfcore.ConstantVelocity(1, 1, 1)),
			errorOf(new(kfcore.IMM).Update(gps, z)),
			errorOf(new(kfcore.LeastSquares).Update(gps, z)),
			new(kfcore.Grid).Update(gps, z),
			new(kfcore.InformationFilter).Update(gps, z),
			errorOf(valueOf(kfcore.NewFilter(scalar)).Update(kfcore.Polar(0, 0, goodCov), z)),
			errorOf(kfcore.NewPosVel(scalar)),
			errorOf(kfcore.NewInformationFilter(0)),
			errorOf(kfcore.NewIMM(goodPrior, nil, nil)),
			errorOf(kfcore.NewGrid(nil)),
			errorOf(kfcore.MutualInformation(goodPrior, scalar)),
			errorOf(goodPrior.NEES(z, 2)),
			ignorant.Add(informationFrom(scalar)),
			ignorant.Add(nil),
		},
		kfcore.ErrNotFinite: {
			errorOf(f.Update(kfcore.Polar(1, 2, goodCov), z)), // The target is at the radar.
			errorOf(f.Update(gps, kfcore.Vec(1e300, 0))),
			posVel.Predict(math.NaN(), 0, 1),
			errorOf(posVel.Update(math.Inf(1), 1)),
			errorOf(posVel.Update(0, math.Inf(1))),
		},
		kfcore.ErrSingular: {
			errorOf(flat.Entropy()),
			errorOf(posVel.Update(0, 0)),
			ignorant.Predict(kfcore.Motion{F: flat.Cov, Q: goodCov}),
			ignorant.Update(kfcore.Polar(0, 0, goodCov), z),
			errorOf(kfcore.Smooth([]kfcore.Step{{Filtered: flat}, {Motion: kfcore.Motion{F: goodCov, Q: flat.Cov}, Filtered: flat}})),
		},
		kfcore.ErrIndefinite: {posVel.Predict(1, 0, -1), errorOf(posVel.Update(0, -1))},
		kfcore.ErrInfeasible: {errorOf(valueOf(kfcore.NewFilter(flat)).Constrain(kfcore.Moment{Linear: kfcore.Vec(0, 1), Value: 1}))},
		kfcore.ErrParameter: {
			bounds,
			f.PredictUnscented(kfcore.ConstantVelocity(1, 1, 1), kfcore.SigmaPoints{Alpha: 1, Kappa: -2}),
			errorOf(f.UpdateIterated(gps, z, kfcore.Huber(0))),
			errorOf(f.UpdateIterated(gps, z, kfcore.StudentT(-1))),
			errorOf(f.Constrain(kfcore.Moment{Func: func([]float64) float64 { return 0 }})),
			errorOf(goodPrior.RenyiEntropy(0)),
			errorOf(kfcore.NewFixedLag(-1)),
			errorOf(kfcore.NewLeastSquares(goodPrior, 1.1)),
			errorOf(kfcore.NewIMM(goodPrior, []float64{0.5, 0.6}, identity(2))),
			errorOf(kfcore.NewIMM(goodPrior, []float64{0.5, 0.5}, indefinite)),
			errorOf(kfcore.NewGrid(nil, kfcore.Axis{Max: 1, Cells: 1})),
			errorOf(kfcore.NewGrid(valueOf(scalar.Density()), kfcore.Axis{Min: 1, Cells: 1})),
			errorOf(kfcore.NewGrid(valueOf(scalar.Density()), kfcore.Axis{Max: 1, Cells: math.MaxInt})),
		},
	} {
		for i, err := range errs {
			if !errors.Is(err, want) {
				t.Errorf("case %d: error %v, want %v", i, err, want)
			}
		}
	}
	sameGaussian(t, f.Estimate(), goodPrior, 0)
	sameGaussian(t, posVel.Estimate(), goodPrior, 0)
}
