package formula

import (
	"math"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// A radar track is a mixture of three modes in the plane. The first two hold
// their velocity, under a little noise and under more. The last has an acceleration.
var radarModes = [...]struct {
	name, doc string
	states    int
}{
	{"Steady", "position and velocity under little noise", 4},
	{"Loose", "the same under more noise", 4},
	{"Turn", "position, velocity and acceleration", 6},
}

var (
	radarMixture = radarMixtureLayout()
	radarStep    = &sym.Layout{Name: "Step", Doc: "Step says how far to predict eight tracks.",
		Fields: []sym.Field{{Name: "Dt", Doc: "seconds, not negative"}}}
	radarSummary = &sym.Layout{Name: "Summary", Doc: "Summary holds eight mixtures, each as one Gaussian.",
		Fields: append(gaussianFields("", 4, "position, then velocity"),
			sym.Field{Name: "Reach", Len: 3, Doc: "a covariance about that position which covers every live mode's"})}
	radarPlot = &sym.Layout{Name: "Plot", Doc: "Plot holds a measurement for each of eight tracks.",
		Fields: []sym.Field{
			{Name: "Lag", Doc: "its time less the track's, seconds"},
			{Name: "Z", Len: 2, Doc: "the position"},
			{Name: "R", Len: 3, Doc: "its covariance: the lower triangle"},
			{Name: "Sight", Len: 2, Doc: "the range rate is this vector times the velocity; zero if there is none"},
			{Name: "Rate", Doc: "the range rate; zero if there is none"},
			{Name: "RateVar", Doc: "its variance; zero if there is none"},
			{Name: "Share", Doc: "the probability that the measurement is the track's"},
		}}
	radarFit = &sym.Layout{Name: "Fit", Doc: "Fit says how well eight measurements suit their tracks.",
		Fields: []sym.Field{
			{Name: "Density", Doc: "of the measurement under the mixture"},
			{Name: "Least", Doc: "the least NIS of any live mode"},
			{Name: "NIS", Doc: "the modes' NIS, weighed by their probabilities given the measurement"},
			{Name: "Information", Doc: "nats gained, weighed likewise"},
		}}
	radarModel = &sym.Layout{Name: "Model", Uniform: true, Doc: "Model holds what is the same for every track.",
		Fields: []sym.Field{
			{Name: "Noise", Len: len(radarModes), Doc: "spectral density of each mode's white noise on each axis"},
			{Name: "Leave", Len: len(radarModes), Doc: "how often each mode ends, per second"},
			{Name: "Next", Len: len(radarModes) * len(radarModes), Doc: "row by row, the shares of the modes that follow each"},
			{Name: "Onset", Doc: "variance on each axis of the acceleration with which a turn begins"},
			{Name: "Bend", Doc: "1 if the acceleration turns with the velocity, 0 if it is constant"},
			{Name: "MaxSpeed", Doc: "no mode is left faster"},
			{Name: "Stretch", Doc: "the plane's scale at distance d from its origin is 1 + Stretch·d²"},
		}}
)

// radarLive is the weight below which a mode has no say in a gate.
const radarLive = 1e-6

func radarMixtureLayout() *sym.Layout {
	l := &sym.Layout{Name: "Mixture", Doc: "Mixture holds eight tracks, each a mixture of motion modes."}
	for _, m := range radarModes {
		l.Fields = append(l.Fields, gaussianFields(m.name, m.states, m.doc)...)
	}
	l.Fields = append(l.Fields, sym.Field{Name: "Weight", Len: len(radarModes), Doc: "the probability of each mode"})
	return l
}

func radarPackage() sym.Package {
	return sym.Package{
		Dir:     "tracker/internal/radar/kernel",
		Layouts: []*sym.Layout{radarMixture, radarStep, radarSummary, radarPlot, radarFit, radarModel},
		Kernels: []*sym.Kernel{radarPredict(), radarSummarise(), radarScore(), radarAbsorb()},
	}
}

func loadRadarModes(a sym.Arg) (modes []gaussian) {
	for _, m := range radarModes {
		modes = append(modes, loadGaussian(a, m.name))
	}
	return modes
}

// radarScale returns the plane's scale at g.
func radarScale(model sym.Arg, g gaussian) sym.Value {
	return model.Value("Stretch").Mul(g.x[:2].Dot(g.x[:2])).Plus(1)
}

func radarPredict() *sym.Kernel {
	k := &sym.Kernel{Name: "Predict", Doc: "Predict mixes the modes of each track as an IMM does, and moves them on in time."}
	to, from := k.Arg("to", radarMixture), k.Arg("from", radarMixture)
	dt, model := k.Arg("steps", radarStep).Value("Dt"), k.Arg("model", radarModel)

	modes, n := loadRadarModes(from), len(radarModes)
	scale2 := radarScale(model, modes[0]).Square()
	for j, mode := range radarModes {
		flow := sym.NewVector(n, func(i int) sym.Value {
			stay := model.Vector("Leave")[i].Mul(dt).Neg().Clamp(-60, 0).Exp()
			if i == j { // a mode of no weight keeps its own state
				return stay.Mul(from.Vector("Weight")[i]).Plus(1e-30)
			}
			return sym.One.Sub(stay).Mul(model.Vector("Next")[i*n+j]).Mul(from.Vector("Weight")[i])
		})
		to.StoreAt("Weight", j, flow.Sum())
		parts := make([]gaussian, n)
		for i, g := range modes {
			parts[i] = g.resize(mode.states)
			for a := len(g.x); a < mode.states; a++ {
				parts[i].p[a][a] = model.Value("Onset").Mul(scale2)
			}
		}
		g := merge(normalise(flow), parts)
		density := isotropic(2, model.Vector("Noise")[j].Mul(scale2))
		if mode.states == 4 {
			g = g.advance(dt, density)
		} else {
			g = g.predict(radarTurn(g, dt, model.Value("Bend")), whiteNoise(density, 3, dt))
		}
		g.store(to, mode.name)
	}
	return k
}

// radarTurn returns F for an acceleration that turns with the velocity:
// da/dt = -ω²·v on each axis, with ω = |v × a| / |v|² taken from g. The
// velocity's variance is added below, so that a standing target does not spin.
func radarTurn(g gaussian, dt, bend sym.Value) sym.Matrix {
	v, a := g.x[2:4], g.x[4:6]
	cross := v[0].Mul(a[1]).Sub(v[1].Mul(a[0])).Abs()
	omega := bend.Mul(cross).Div(v.Dot(v).Add(g.p[2][2]).Add(g.p[3][3])).Clamp(1e-9, 10)
	s, c := omega.Mul(dt).Scale(90 / math.Pi).SinCosDegrees() // of half the angle
	sin, cos := s.Mul(c).Scale(2), sym.One.Sub(s.Square().Scale(2))
	axis := sym.Matrix{
		{sym.One, sin.Div(omega), s.Div(omega).Square().Scale(2)},
		{{}, cos, sin.Div(omega)},
		{{}, sin.Mul(omega).Neg(), cos},
	}
	return sym.NewMatrix(6, 6, func(i, j int) sym.Value {
		if i%2 != j%2 {
			return sym.Value{}
		}
		return axis[i/2][j/2]
	})
}

func radarSummarise() *sym.Kernel {
	k := &sym.Kernel{Name: "Summarise", Doc: "Summarise gives the mean and covariance of each track."}
	to, tracks := k.Arg("to", radarSummary), k.Arg("tracks", radarMixture)
	states, weights := loadRadarModes(tracks), tracks.Vector("Weight")
	all := modes{weights, states}.merged(4)
	all.store(to, "")
	reach := make(sym.Vector, 3)
	for i, g := range states {
		d := g.x[:2].Sub(all.x)
		own := sym.NewSymmetric(2, func(a, b int) sym.Value { return g.p[a][b].Add(d[a].Mul(d[b])) })
		reach = reach.Add(own.Lower().Mul(sym.Const(radarLive).Less(weights[i]).Flag()))
	}
	to.Store("Reach", reach...)
	return k
}
