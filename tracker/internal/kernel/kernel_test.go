package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
	"github.com/trackline/trackline/kfcore/tile"
	"github.com/trackline/trackline/tracker/geo"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

func TestGatherAndScatterTouchExactlyTheirColumns(t *testing.T) {
	for n := 1; n < 30; n++ {
		var rows Rows
		store := make([]float64, tile.Lanes*(n+2))
		for i := range store {
			store[i] = float64(i + 1)
		}
		for lane := range rows {
			rows[lane] = &store[lane*(n+2)+1]
		}
		want := slices.Clone(store)
		columns := make([]tile.Vec, n+2)
		Gather(columns[1:n+1], &rows)
		for i := range columns {
			for lane := range rows {
				if guard := i == 0 || i == n+1; guard {
					near(t, "a guard", columns[i][lane], 0, 0)
				} else {
					near(t, "a column", columns[i][lane], store[lane*(n+2)+i], 0)
					columns[i][lane], want[lane*(n+2)+i] = -columns[i][lane], -columns[i][lane]
				}
			}
		}
		if Scatter(columns[1:n+1], &rows); !slices.Equal(store, want) {
			t.Fatalf("%d columns scatter to %v, want %v", n, store, want)
		}
	}
}

func TestPlaneAgreesWithEarthCentredGeometryEverywhere(t *testing.T) {
	surface := &Ellipsoid{geo.SemiMajorAxis, geo.Flattening * (2 - geo.Flattening)}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 3000 {
		anchor := [3]float64{180*random.Float64() - 90, 360*random.Float64() - 180}
		switch i % 4 {
		case 0:
			anchor[0] = math.Copysign(90-0.2*random.Float64(), anchor[0])
		case 1:
			anchor[1] = math.Copysign(180-0.1*random.Float64(), anchor[1])
		}
		local := geo.NewLocal(anchor)
		point := local.ToGeodetic([3]float64{42_000 * (random.Float64() - 0.5), 42_000 * (random.Float64() - 0.5)})
		point[2] = 0
		enu, there := local.FromGeodetic(point), geo.NewLocal(point)
		east := local.VectorFromECEF(there.East)

		lane := i % tile.Lanes
		planes, places, headings := make([]Plane, 1), make([]Place, 1), make([]Heading, 1)
		plane, p, h := &planes[0], &places[0], &headings[0]
		plane.Curved[lane], plane.Anchor[0][lane], plane.Anchor[1][lane] = 1, anchor[0], anchor[1]
		p.Point[0][lane], p.Point[1][lane] = point[0], point[1]
		Touch(planes, surface)
		Project(places, planes)
		for axis := range 2 {
			near(t, "metres in the plane", p.Point[axis][lane], enu[axis], math.Hypot(enu[0], enu[1])/20_000)
			near(t, "east", p.East[axis][lane], east[axis], 1e-4)
			h.Velocity[axis][lane] = p.East[axis][lane]
		}
		Unproject(places, headings, planes)
		back := there.FromGeodetic([3]float64{p.Point[0][lane], p.Point[1][lane]})
		near(t, "metres lost there and back", math.Hypot(back[0], back[1]), 0, 1e-7)
		near(t, "longitude", p.Point[1][lane], 0, 180)
		near(t, "a velocity due east", h.Velocity[0][lane], 1, 1e-9)
	}
}

func TestInformationIsHalfTheLogarithm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	gains, verdicts := make([]Gain, 1), make([]tile.Verdict, 1)
	for i := range 3000 {
		ratio := math.Exp(math.Exp(random.Float64()*20 - 14))
		gains[0].DetR[i%8], verdicts[0].DetS[i%8] = 4, 4*ratio
		Information(gains, verdicts)
		near(t, "nats", gains[0].Nats[i%8], math.Log(ratio)/2, 1e-15*max(1, math.Log(ratio)))
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// The vertical bank has the horizontal one's mixing, weighing and merging, and
// few enough rules of its own to be restated in matrix form.
func TestHeightBankEqualsTheMatrixIMM(t *testing.T) {
	const dt, redraw, r = 2.0, 2.0 / 22, 9.0
	transition := mat.NewDense(2, 2, []float64{1 - 0.2*redraw, 0.2 * redraw, 0.8 * redraw, 1 - 0.8*redraw})
	want := must(kfcore.NewIMM(kfcore.Gaussian{Mean: kfcore.Vec(0, 0), Cov: kfcore.Diag(100, 4)}, []float64{0.5, 0.5}, transition))
	heights, merged := make([]Height, 1), make([]MergedHeight, 1)
	h := &heights[0]
	h.Weights[0][0], h.Weights[1][0], h.SteadyP[0][0], h.SteadyP[2][0] = 0.5, 0.5, 100, 4
	h.ChangingP = h.SteadyP
	random := rand.New(rand.NewPCG(1, 1))
	for step := range 100 {
		z := 20*float64(min(max(step-30, 0), 30)) + 3*random.NormFloat64()
		changing := 3 + math.Pow(0.1*want.Estimate().Mean.AtVec(1), 2)
		if err := want.Predict(kfcore.ConstantVelocity(1, dt, 0.003), kfcore.ConstantVelocity(1, dt, changing)); err != nil {
			t.Fatal(err)
		}
		must(want.Update(kfcore.Position(2, kfcore.Diag(r)), kfcore.Vec(z)))

		StepHeight(heights, []HeightReport{{tile.Vec{z}, tile.Vec{r}}}, make([]tile.Verdict, 1),
			[]tile.Report2{{Dt: tile.Vec{dt}}}, make([]tile.Verdict, 1), &BankParams{HeightGate: math.Inf(1)})
		MergeHeight(heights, merged)
		e := want.Estimate()
		near(t, "weight", h.Weights[1][0], want.Probabilities()[1], 1e-9)
		near(t, "height", merged[0].X[0][0], e.Mean.AtVec(0), 1e-9)
		near(t, "rate", merged[0].X[1][0], e.Mean.AtVec(1), 1e-9)
		for k, v := range []float64{e.Cov.At(0, 0), e.Cov.At(1, 0), e.Cov.At(1, 1)} {
			near(t, "covariance", merged[0].P[k][0], v, 1e-9)
		}
	}
}

func TestConstantAccelerationEqualsTheMatrixForm(t *testing.T) {
	want := must(kfcore.NewFilter(kfcore.Gaussian{Mean: mat.NewVecDense(9, nil), Cov: kfcore.Diag(slices.Repeat([]float64{50}, 9)...)}))
	tracks, reports := make([]CA3, 1), make([]tile.Report3, 1)
	for i := range 9 {
		tracks[0].P[i*(i+3)/2][0] = 50
	}
	for k, v := range []float64{25, 2, 16, 1, 3, 36} {
		reports[0].R[k][0] = v
	}
	sensor := kfcore.Position(9, mat.NewSymDense(3, []float64{25, 2, 1, 2, 16, 3, 1, 3, 36}))
	random := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		dt, z := 2*random.Float64(), kfcore.Vec(random.Float64(), 9*random.Float64(), 20*random.Float64())
		reports[0].Dt[0], reports[0].Z[0][0], reports[0].Z[1][0], reports[0].Z[2][0] = dt, z.AtVec(0), z.AtVec(1), z.AtVec(2)
		StepCA3(tracks, reports, make([]tile.Verdict, 1), &tile.Params{Q: 0.3, Gate: math.Inf(1)})
		if err := want.Predict(kfcore.ConstantAcceleration(3, dt, 0.3)); err != nil {
			t.Fatal(err)
		}
		must(want.Update(sensor, z))
		e := want.Estimate()
		for i := range 9 {
			near(t, "mean", tracks[0].X[i][0], e.Mean.AtVec(i), 1e-9)
			for j := range i + 1 {
				near(t, "covariance", tracks[0].P[i*(i+1)/2+j][0], e.Cov.At(i, j), 1e-9)
			}
		}
	}
}
