package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
	"github.com/trackline/trackline/kfcore/tile"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// oneMode returns a track in lane 0 that is wholly in one mode, with variance 100 on every state.
func oneMode(mode int, mean ...float64) []Mixture {
	m := make([]Mixture, 1)
	x, p := [][]tile.Vec{m[0].SteadyX[:], m[0].LooseX[:], m[0].TurnX[:]}, [][]tile.Vec{m[0].SteadyP[:], m[0].LooseP[:], m[0].TurnP[:]}
	for k := range x {
		for i := range x[k] {
			x[k][i][0], p[k][i*(i+3)/2][0] = mean[i], 100
		}
	}
	m[0].Weight[mode][0] = 1
	return m
}

func TestEachModeEqualsTheMatrixFilter(t *testing.T) {
	for mode, states := range []int{4, 4, 6} {
		random, model := rand.New(rand.NewPCG(1, 1)), &Model{Noise: [3]float64{0.5, 7, 0.1}, MaxSpeed: 1e9}
		mean, variances := []float64{1, 2, 3, 4, 5, 6}, []float64{100, 100, 100, 100, 100, 100}
		tracks := oneMode(mode, mean...)
		filter := must(kfcore.NewFilter(kfcore.Gaussian{Mean: kfcore.Vec(mean[:states]...), Cov: kfcore.Diag(variances[:states]...)}))
		h := mat.NewDense(3, states, nil)
		for _, e := range [][3]float64{{0, 0, 1}, {1, 1, 1}, {2, 2, 0.6}, {2, 3, 0.8}} {
			h.Set(int(e[0]), int(e[1]), e[2])
		}
		for range 20 {
			dt, z := 0.1+2*random.Float64(), []float64{9 * random.NormFloat64(), 9 * random.NormFloat64(), random.NormFloat64()}
			motion := kfcore.ConstantVelocity(2, dt, model.Noise[mode])
			if states == 6 {
				motion = kfcore.ConstantAcceleration(2, dt, model.Noise[mode])
			}
			must(0, filter.Predict(motion))
			want := must(filter.Update(kfcore.Sensor{H: h, R: mat.NewSymDense(3, []float64{90, 30, 0, 30, 60, 0, 0, 0, 4})}, kfcore.Vec(z...)))

			predicted, fits, summaries := make([]Mixture, 1), make([]Fit, 1), make([]Summary, 1)
			plots := []Plot{{Z: [2]tile.Vec{{z[0]}, {z[1]}}, R: [3]tile.Vec{{90}, {30}, {60}},
				Sight: [2]tile.Vec{{0.6}, {0.8}}, Rate: tile.Vec{z[2]}, RateVar: tile.Vec{4}, Share: tile.Vec{1}}}
			Predict(predicted, tracks, []Step{{Dt: tile.Vec{dt}}}, model)
			Score(fits, predicted, plots, model)
			tracks[0] = predicted[0]
			tracks[0].Weight = [3]tile.Vec{}
			Absorb(tracks, predicted, plots, model)
			Summarise(summaries, tracks)

			g := filter.Estimate()
			pairs := [][2]float64{{fits[0].NIS[0], want.NIS}, {math.Log(fits[0].Density[0]), want.LogLikelihood}, {fits[0].Information[0], want.Information}}
			for i := range 4 {
				pairs = append(pairs, [2]float64{summaries[0].X[i][0], g.Mean.AtVec(i)})
				for j := range i + 1 {
					pairs = append(pairs, [2]float64{summaries[0].P[i*(i+1)/2+j][0], g.Cov.At(i, j)})
				}
			}
			for k, p := range pairs {
				if !(math.Abs(p[0]-p[1]) <= 1e-9*(1+math.Abs(p[1]))) {
					t.Fatalf("mode %d: number %d is %v, want %v", mode, k, p[0], p[1])
				}
			}
		}
	}
}

func TestTheTurnModeFollowsACircle(t *testing.T) {
	const speed, radius = 2000, 20_000 // so fast that the velocity's variance hardly counts
	to := make([]Mixture, 1)
	quarter := Step{Dt: tile.Vec{math.Pi / 2 * radius / speed}}
	Predict(to, oneMode(2, radius, 0, 0, speed, -speed*speed/radius, 0), []Step{quarter}, &Model{Bend: 1})
	if x := to[0].TurnX; !(math.Hypot(x[0][0], x[1][0]-radius) < 2 && math.Hypot(x[2][0]+speed, x[3][0]) < 0.5) {
		t.Errorf("a quarter turn ends at %v, %v going %v, %v", x[0][0], x[1][0], x[2][0], x[3][0])
	}
}
