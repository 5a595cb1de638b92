package tile

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"

	"gonum.org/v1/gonum/mat"
)

func Example() {
	tracks, reports, verdicts := Make[CV2](1), Make[Report2](1), Make[Verdict](1)
	for lane := range Lanes {
		for _, diagonal := range []int{0, 2, 5, 9} {
			tracks[0].P[diagonal][lane] = 100
		}
		reports[0].Dt[lane], reports[0].Z[0][lane] = 1, float64(10*lane)
		reports[0].R[0][lane], reports[0].R[2][lane] = 25, 25
	}
	StepCV2(tracks, reports, verdicts, &Params{Q: 0.5, Gate: 13.8})
	fmt.Printf("east %.1f\nNIS  %.1f\n", tracks[0].X[0], verdicts[0].NIS)
	// Output:
	// east [0.0 8.9 17.8 26.7 35.6 44.4 0.0 0.0]
	// NIS  [0.0 0.4 1.8 4.0 7.1 11.1 16.0 21.8]
}

// The short form P - K·S·Kᵀ cancels here, at the first step for a long one.
func TestCovarianceStaysPositiveDefiniteFromAVaguePrior(t *testing.T) {
	steps := 1_000_000
	if testing.Short() {
		steps = 2000
	}
	random := rand.New(rand.NewPCG(1, 1))
	tracks, reports, verdicts := Make[CV3](1), Make[Report3](1), Make[Verdict](1)
	reports[0].Dt = Vec{0.001, 0.02, 0.1, 1, 1, 5, 12, 900}
	for lane := range Lanes {
		for i := range 6 {
			tracks[0].P[i*(i+3)/2][lane] = 1e8
		}
		for _, diagonal := range []int{0, 2, 5} {
			reports[0].R[diagonal][lane] = 0.01 * 0.01
		}
		reports[0].R[1][lane] = 1e-5 * float64(lane)
	}
	for step := range steps {
		reports[0].Z[step%3][step%Lanes] = 0.01 * random.NormFloat64()
		StepCV3(tracks, reports, verdicts, &Params{Q: 0.01, Gate: math.Inf(1)})
		if step > 100 && step%10_000 != 0 && step != steps-1 {
			continue
		}
		for lane := range Lanes {
			p := mat.NewSymDense(6, nil)
			for i := range 6 {
				for j := range i + 1 {
					p.SetSym(i, j, tracks[0].P[i*(i+1)/2+j][lane])
				}
			}
			if !new(mat.Cholesky).Factorize(p) {
				t.Fatalf("%s, step %d, dt %v: not positive definite:\n%v", Backend(), step, reports[0].Dt[lane], mat.Formatted(p))
			}
		}
	}
}

func TestARejectedLaneKeepsItsPredictionWhateverItsReportHolds(t *testing.T) {
	tracks, reports, verdicts := Make[CV2](1), Make[Report2](1), Make[Verdict](1)
	reports[0].Z[0] = Vec{math.NaN(), math.Inf(1), 1e300, 1e4, 0, 0, 1e4, 1e4}
	reports[0].R[0] = Vec{1, 1, 1, 1, math.NaN(), math.NaN(), 0, 1}
	for lane := range Lanes {
		tracks[0].X[2][lane], reports[0].Dt[lane], reports[0].R[2][lane] = 3, 2, 1
	}
	StepCV2(tracks, reports, verdicts, &Params{Q: 1.5, Gate: 10})
	for lane := range Lanes {
		if x, p := tracks[0].X[0][lane], tracks[0].P[0][lane]; x != 6 || math.Abs(p-4) > 1e-12 {
			t.Errorf("lane %d: position %v with variance %v, want 6 and 4", lane, x, p)
		}
	}
}

func TestMakeAlignsToACacheLine(t *testing.T) {
	for n := 1; n < 40; n++ {
		if tiles := Make[CV3](n); len(tiles) != n || uintptr(unsafe.Pointer(&tiles[0]))%64 != 0 {
			t.Fatalf("%d tiles at %p, want %d on a line", len(tiles), &tiles[0], n)
		}
	}
}

func TestOverride(t *testing.T) {
	for override, want := range map[string]string{"": AVX2, "off": Go, "avx2": AVX2, "avx512": "", "fast": ""} {
		got, err := chooseBackend(override, []string{AVX2, Go})
		if refused := want == ""; refused != (err != nil) || refused && got != AVX2 || !refused && got != want {
			t.Errorf("TRACKLINE_SIMD=%s gives %q, %v", override, got, err)
		}
	}
	if err := CheckOverride(); err != nil {
		t.Error(err)
	}
}
