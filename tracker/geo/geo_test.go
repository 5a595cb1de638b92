package geo_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/trackline/trackline/tracker/geo"
)

func Example() {
	// A radar 780 m up sees an aircraft, known to be at 10,000 m, 200 km to the east.
	site := geo.NewLocal([3]float64{43.5, 16.4, 780})
	report := geo.Polar{Range: 200_000, Azimuth: 90}
	report.Elevation = site.Elevation(report.Range, report.Azimuth, 10_000)
	offset, cov := report.Offset(geo.Polar{Range: 20, Azimuth: 0.15})
	at := site.ToGeodetic(offset)
	fmt.Printf("%.3f %.3f, ±%.0f m east, ±%.0f m north\n", at[0], at[1], math.Sqrt(cov[0]), math.Sqrt(cov[2]))
	// Output: 43.473 18.868, ±20 m east, ±523 m north
}

func distance(a, b [3]float64) float64 {
	return math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2])
}

func TestAxesOfTheEllipsoid(t *testing.T) {
	for _, c := range [][2][3]float64{
		{{0, 0, 0}, {6378137, 0, 0}},
		{{0, 90, 100}, {0, 6378237, 0}},
		{{-90, 0, 0}, {0, 0, -6356752.314245}},
	} {
		if got := geo.ToECEF(c[0]); distance(got, c[1]) > 1e-6 {
			t.Errorf("ToECEF(%v) = %v, want %v", c[0], got, c[1])
		}
		if got := geo.FromECEF(c[1]); distance(got, c[0]) > 1e-6 {
			t.Errorf("FromECEF(%v) = %v, want %v", c[1], got, c[0])
		}
	}
	if got := geo.FromECEF([3]float64{}); math.IsNaN(distance(got, got)) {
		t.Errorf("the Earth's centre is at %v", got)
	}
}

func TestRoundTrips(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		p := [3]float64{180*r.Float64() - 90, 360*r.Float64() - 180, []float64{-1e6, 0, 1e4, 4e7}[r.IntN(4)] * r.Float64()}
		if d := distance(geo.ToECEF(geo.FromECEF(geo.ToECEF(p))), geo.ToECEF(p)); d > 1e-6 {
			t.Fatalf("%v comes back %g m away", p, d)
		}
		l := geo.NewLocal(p)
		enu := [3]float64{1e5 * r.NormFloat64(), 1e5 * r.NormFloat64(), 1e3 * r.NormFloat64()}
		back, _ := geo.PolarOf(l.FromGeodetic(l.ToGeodetic(enu))).Offset(geo.Polar{})
		if d := distance(back, enu); d > 1e-5 {
			t.Fatalf("%v from %v comes back %g m away", enu, p, d)
		}
	}
}

func TestRadiiMatchSmallSteps(t *testing.T) {
	l := geo.NewLocal([3]float64{50, 8, 0})
	east, north := geo.Radii(50)
	const step = 1e-5 // degrees
	got := l.FromGeodetic([3]float64{50 + step, 8 + step, 0})
	want := [3]float64{east * math.Cos(50*math.Pi/180) * step * math.Pi / 180, north * step * math.Pi / 180}
	if distance(got, want) > 1e-5 {
		t.Errorf("a small step is %v, want %v", got, want)
	}
}

func TestElevationReachesTheAltitude(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		l := geo.NewLocal([3]float64{178*r.Float64() - 89, 360 * r.Float64(), 2000 * r.Float64()})
		p, alt := geo.Polar{Range: 15e3 + 400e3*r.Float64(), Azimuth: 360 * r.Float64()}, 12e3*r.Float64()
		p.Elevation = l.Elevation(p.Range, p.Azimuth, alt)
		enu, _ := p.Offset(geo.Polar{})
		if got := l.ToGeodetic(enu)[2]; math.Abs(got-alt) > 5 {
			t.Fatalf("%+v is at %v m, want %v", p, got, alt)
		}
		p.Elevation = geo.FlatElevation(p.Range, alt)
		if enu, _ = p.Offset(geo.Polar{}); math.Abs(enu[2]-alt) > 1e-6 {
			t.Fatalf("flat: %+v is at %v m, want %v", p, enu[2], alt)
		}
	}
}

func TestOffsetIsUnbiasedAndItsCovarianceHonest(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	centre, sigma := geo.Polar{Range: 300e3, Azimuth: 40, Elevation: 20}, geo.Polar{Range: 20, Azimuth: 5, Elevation: 4}
	plain, _ := centre.Offset(geo.Polar{})
	converted, cov := centre.Offset(sigma)
	const n = 400_000
	var mean [3]float64
	var moment geo.Covariance
	for range n {
		p := geo.Polar{
			Range:     centre.Range + sigma.Range*r.NormFloat64(),
			Azimuth:   centre.Azimuth + sigma.Azimuth*r.NormFloat64(),
			Elevation: centre.Elevation + sigma.Elevation*r.NormFloat64(),
		}
		// p serves as a report of centre, and as a truth of which centre is the report.
		report, _ := p.Offset(sigma)
		truth, _ := p.Offset(geo.Polar{})
		k := 0
		for i := range 3 {
			mean[i] += report[i] / n
			for j := range i + 1 {
				moment[k] += (converted[i] - truth[i]) * (converted[j] - truth[j]) / n
				k++
			}
		}
	}
	if d := distance(mean, plain); d > 150 { // the plain conversion is 1,700 m short
		t.Errorf("the mean is %.0f m from the truth", d)
	}
	for k := range cov {
		if math.Abs(moment[k]/cov[k]-1) > 0.02 {
			t.Errorf("covariance[%d] = %g, but the errors have %g", k, cov[k], moment[k])
		}
	}
}

func TestTurnFollowsTheVectors(t *testing.T) {
	from, to := geo.NewLocal([3]float64{60, 10, 0}), geo.NewLocal([3]float64{20, 70, 0})
	outer := func(v [3]float64) geo.Covariance {
		return geo.Covariance{v[0] * v[0], v[1] * v[0], v[1] * v[1], v[2] * v[0], v[2] * v[1], v[2] * v[2]}
	}
	v := [3]float64{1, 2, 3}
	got, want := outer(v).Turn(&from, &to), outer(to.VectorFromECEF(from.VectorToECEF(v)))
	for k := range got {
		if math.Abs(got[k]-want[k]) > 1e-12 {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
