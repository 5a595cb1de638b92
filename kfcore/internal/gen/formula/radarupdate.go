package formula

import (
	"math"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// radarEvidence is a measurement set against every mode of a track.
type radarEvidence struct {
	posteriors       []gaussian
	nis, information sym.Vector
	weights          sym.Vector // of the modes, given the measurement
	least, density   sym.Value
}

func weighRadarPlot(tracks, plots, model sym.Arg) radarEvidence {
	var e radarEvidence
	var peaks sym.Vector
	hasRate := plots.Value("RateVar").Positive()
	rateVar := hasRate.Select(plots.Value("RateVar"), sym.One)
	detR := sym.Symmetric(plots.Vector("R")).Factor().Det().Mul(rateVar)
	e.least = sym.Const(math.MaxFloat64)
	for i, g := range loadRadarModes(tracks) {
		position, rate := innovateRadarPlot(g, plots, model.Vector("Noise")[i], rateVar)
		nis, det, weight := position.nis().Add(rate.nis()), position.s.Det().Mul(rate.s.Det()), tracks.Vector("Weight")[i]
		live := sym.Const(radarLive).Less(weight)
		e.posteriors = append(e.posteriors, rate.update())
		e.nis, e.information = append(e.nis, nis), append(e.information, det.Div(detR).Log().Scale(0.5))
		e.least = live.Select(nis.Min(e.least), e.least)
		peaks = append(peaks, live.Select(weight.Div(det.Sqrt()), sym.Value{}))
	}
	// Taken relative to the best mode, the weights cannot all underflow.
	relative := sym.NewVector(len(peaks), func(i int) sym.Value {
		return peaks[i].Mul(e.least.Sub(e.nis[i]).Scale(0.5).Clamp(-200, 0).Exp())
	})
	e.weights = normalise(relative)
	norm := hasRate.Select(sym.Const(math.Pow(2*math.Pi, -1.5)), sym.Const(1/(2*math.Pi)))
	e.density = relative.Sum().Mul(e.least.Scale(-0.5).Clamp(-200, 0).Exp()).Mul(norm)
	return e
}

// innovateRadarPlot sets a plot's position against g, and then its range rate
// against the result. A plot from another time than g's sees g along its motion,
// with the process noise between the two times added to its own.
func innovateRadarPlot(g gaussian, plots sym.Arg, noise, rateVar sym.Value) (position, rate innovation) {
	lag, orders := plots.Value("Lag"), len(g.x)/2
	f, q := transition(2, orders, lag), whiteNoise(isotropic(2, noise), orders, lag.Abs())
	// No plot is taken as more than a million times finer than the prediction,
	// which keeps the posterior's variance above the rounding of the prior's.
	floor := isotropic(2, g.p[0][0].Add(g.p[1][1]).Add(g.p[2][2].Add(g.p[3][3]).Mul(lag.Square())).Scale(1e-12))
	r := sym.Symmetric(plots.Vector("R").Add(q[:2].Lower()).Add(floor.Lower()))
	position = g.innovate(plots.Vector("Z").Sub(f[:2].Apply(g.x)), f[:2], r)

	g = position.update()
	sight := plots.Vector("Sight")
	h := f[2].Mul(sight[0]).Add(f[3].Mul(sight[1]))
	rateVar = rateVar.Add(sight.Dot(sight).Mul(q[2][2].Add(g.p[2][2].Add(g.p[3][3]).Scale(1e-12))))
	return position, g.innovate(sym.Vector{plots.Value("Rate").Sub(h.Dot(g.x))}, sym.Matrix{h}, sym.Matrix{{rateVar}})
}

func radarScore() *sym.Kernel {
	k := &sym.Kernel{Name: "Score", Doc: "Score says how well each plot suits its track."}
	fits := k.Arg("fits", radarFit)
	e := weighRadarPlot(k.Arg("tracks", radarMixture), k.Arg("plots", radarPlot), k.Arg("model", radarModel))
	fits.Store("Least", e.least)
	fits.Store("Density", e.density)
	fits.Store("NIS", e.weights.Dot(e.nis))
	fits.Store("Information", e.weights.Dot(e.information))
	return k
}

func radarAbsorb() *sym.Kernel {
	k := &sym.Kernel{Name: "Absorb", Doc: `Absorb updates each track with its plot, and merges the result into sums,
		mode by mode, with the plot's Share as its weight. The weights of sums grow by that share.
		Where it is zero nothing changes, whatever the plot holds.`}
	sums, tracks := k.Arg("sums", radarMixture), k.Arg("tracks", radarMixture)
	plots, model := k.Arg("plots", radarPlot), k.Arg("model", radarModel)

	e, share := weighRadarPlot(tracks, plots, model), plots.Value("Share")
	for i, sum := range loadRadarModes(sums) {
		g := e.posteriors[i]
		limit := model.Value("MaxSpeed").Mul(radarScale(model, g))
		slow := limit.Div(g.x[2:4].Dot(g.x[2:4]).Sqrt()).Min(sym.One)
		g.x[2], g.x[3] = g.x[2].Mul(slow), g.x[3].Mul(slow)

		added, had := share.Mul(e.weights[i]), sums.Vector("Weight")[i]
		used, part := added.Positive(), added.Div(added.Add(had))
		choose(used, merge(sym.Vector{part, sym.One.Sub(part)}, []gaussian{g, sum}), sum).store(sums, radarModes[i].name)
		sums.StoreAt("Weight", i, used.Select(added.Add(had), had))
	}
	return k
}
