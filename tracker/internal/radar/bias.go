package radar

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore"
	"github.com/trackline/trackline/tracker/geo"
)

// bias is what a radar adds to the true range (metres) and azimuth (degrees),
// fitted by recursive least squares to its plots of identified targets.
type bias struct {
	mean, variance [2]float64
	samples        uint64
}

const (
	// biasForgetting is applied once a scan, so that the fit follows a drift over some hundreds.
	biasForgetting = 0.997
	// oldestReference is the most seconds between a plot and the fix that it is compared with.
	oldestReference = 30
)

// newBias expects errors of alignment up to a few hundred metres and a degree or two.
func newBias() bias { return bias{variance: [2]float64{150 * 150, 0.7 * 0.7}} }

// apply returns a polar report and its errors. A bias that is not to be
// corrected is counted as error instead, so that it cannot split a track in two.
func (b *bias) apply(s *sensor, r *Report, surveyed bool) (seen, sigma geo.Polar) {
	seen, sigma = geo.Polar{Range: r.Position[0], Azimuth: r.Position[1], Elevation: r.Position[2]}, s.Polar
	var extra [2]float64
	if s.CorrectBias {
		seen.Range, seen.Azimuth = max(0, seen.Range-b.mean[0]), seen.Azimuth-b.mean[1]
	} else {
		extra = [2]float64{square(b.mean[0]), square(b.mean[1])}
	}
	if surveyed {
		extra = [2]float64{extra[0] + b.variance[0], extra[1] + b.variance[1]}
	}
	if extra != [2]float64{} {
		sigma.Range, sigma.Azimuth = math.Sqrt(square(sigma.Range)+extra[0]), math.Sqrt(square(sigma.Azimuth)+extra[1])
	}
	return seen, sigma
}

// biasSums pools residuals, each weighed by the inverse of its variance.
type biasSums struct {
	residual, weight [2]float64
	samples          uint64
}

// estimateBias compares each plot that is surely an identified target's with that target's own last fix.
func (a *Area) estimateBias(w *workspace, out Sink) {
	if len(a.ids) == 0 {
		return
	}
	var sums biasSums
	for i := range w.views {
		if v := &w.views[i]; a.tracks[i].identity != nil && v.hit && w.shares[v.best] > 0.9 {
			st := stateOf(&w.summaries[i/lanes], i%lanes)
			a.compare(&sums, w.sensor, w.fates[w.pairs[v.best].Plot].report, &a.tracks[i], &st)
		}
	}
	w.sensor.fitBias(&sums, out)
}

// compare adds the residual of r, a report of t. Only t's velocity is taken from
// its state, because its position there has been drawn towards the radar's plots.
func (a *Area) compare(sums *biasSums, s *sensor, r *Report, t *track, st *state) {
	fix := &t.identity.fix
	dt := seconds(fix.time, r.Time)
	if !r.Polar || !t.identity.surveyed || math.Abs(dt) > oldestReference {
		return
	}
	at := [3]float64{fix.x + st.vx*dt, fix.y + st.vy*dt, r.Site[2]}
	variance := fix.variance + dt*dt*st.vv.trace()/2 + square(dt*dt/2)*a.model.Onset/4
	if t.height.known {
		at[2] = t.height.at(r.Time, 0).z
	}
	offset := [3]float64{at[0] - r.Site[0], at[1] - r.Site[1], at[2] - r.Site[2]}
	if a.plane.geodetic {
		offset = s.frameAt(r.Site).FromGeodetic(a.plane.unproject(at[0], at[1], at[2]))
	}
	truth, ground2 := geo.PolarOf(offset), square(offset[0])+square(offset[1])+leastVariance
	residuals := [2]float64{r.Position[0] - truth.Range, wrap(r.Position[1] - truth.Azimuth)}
	variances := [2]float64{square(s.Polar.Range) + variance, square(s.Polar.Azimuth) + variance/(ground2*radian*radian)}
	for k, v := range variances {
		sums.residual[k] += residuals[k] / v
		sums.weight[k] += 1 / v
	}
	sums.samples++
}

func (s *sensor) fitBias(sums *biasSums, out Sink) {
	if sums.samples == 0 {
		return
	}
	b := &s.bias
	fit, err := kfcore.NewLeastSquares(kfcore.Gaussian{Mean: kfcore.Vec(b.mean[:]...), Cov: kfcore.Diag(b.variance[:]...)}, biasForgetting)
	if err == nil {
		_, err = fit.Update(kfcore.Sensor{H: mat.NewDiagDense(2, []float64{1, 1}), R: kfcore.Diag(1/sums.weight[0], 1/sums.weight[1])},
			kfcore.Vec(sums.residual[0]/sums.weight[0], sums.residual[1]/sums.weight[1]))
	}
	if err != nil { // residuals too wild for arithmetic teach nothing
		return
	}
	g, prior := fit.Estimate(), newBias()
	for k := range b.mean {
		b.mean[k], b.variance[k] = g.Mean.AtVec(k), min(g.Cov.At(k, k), prior.variance[k])
	}
	b.samples += sums.samples
	out.Bias(s.name, b.mean[0], b.mean[1], b.samples)
}
