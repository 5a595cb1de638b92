package formula

import (
	"slices"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// The horizontal bank of "model: auto" has four modes. Still has no velocity.
// Cruise holds its velocity. Manoeuvre holds an acceleration, which fades.
// Abrupt may do anything that a target of its speed can: it sets the gate.
var bankModes = []string{"Still", "Cruise", "Manoeuvre", "Abrupt"}

// The bank's constants are one set for walkers, road vehicles, ships, drones and
// airliners. They were fitted to simulations of those, with fixes from 0.2 s to
// 30 s apart, for least error at an honest covariance.
const (
	modeLasts = 30 // seconds
	// The odds, against Cruise, that a new mode is each of the others.
	stillOdds, manoeuvreOdds, abruptOdds = 1.3, 1.5, 0.15
	// A target may stop within a step from about this speed, plus this braking.
	stoppingSpeed, stoppingRate = 1.7, 5 // m/s, m/s²

	stillDensity  = 0.2  // m²/s: a parked receiver's error wanders
	cruiseDensity = 0.09 // m²/s³, at an agility of 1

	// The deviation of an acceleration, in m/s² at an agility of 1, is a base plus a
	// share of the speed: what flies fast also turns hard.
	manoeuvreBase, manoeuvrePerSpeed = 1, 0.009
	manoeuvreFades                   = 10  // seconds
	manoeuvreRenewal                 = 0.5 // share of the variance that is renewed as it fades
	manoeuvreJitter                  = 0.3 // share of it that changes within one step
	abruptBase, abruptPerSpeed       = 2.5, 0.03
	abruptHeld                       = 0.75 // share of a step for which an abrupt acceleration lasts

	// Over any gap the velocity changes by about this base plus a share of the pace.
	wanderBase, wanderPerPace = 4, 0.5 // m/s

	// How far the agility moves for each unit of weight that a fix moves to a mode.
	cruiseLesson, manoeuvreLesson, abruptLesson = -0.45, 0.04, 0.35
	minAgility, maxAgility                      = 0.05, 10
	minAbruptAgility                            = 0.7       // so that a long calm does not close the gate
	paceFades, maxPaceFade                      = 120, 0.03 // seconds; share in one step
)

var (
	bankTile = &sym.Layout{Name: "Bank", Doc: "Bank holds the horizontal motion of eight tracks under four models.",
		Fields: slices.Concat(
			[]sym.Field{{Name: "Weights", Len: len(bankModes), Doc: "the probability of each mode"}},
			gaussianFields("Still", 2, "position"),
			gaussianFields("Cruise", 4, "position, velocity"),
			gaussianFields("Manoeuvre", 6, "position, velocity, acceleration"),
			gaussianFields("Abrupt", 4, "position, velocity"),
			[]sym.Field{
				{Name: "Agility", Doc: "learnt: the scale of the target's accelerations, 1 at the start"},
				{Name: "Pace", Doc: "learnt: about the highest speed of late, m/s"},
				{Name: "Coasted", Doc: "seconds since a position was used"},
				{Name: "Unreported", Doc: "seconds since a velocity was reported"},
				{Name: "Reported", Len: 2, Doc: "that velocity"},
				{Name: "Change", Len: 2, Doc: "how it differed from the one before"},
				{Name: "Scatter", Doc: "learnt: variance of the noise in the reported velocity, m²/s²"},
				{Name: "Reckoned", Len: 2, Doc: "the position by dead reckoning from the reported velocities"},
				{Name: "Window", Doc: "seconds that the dead reckoning has run, fading"},
				{Name: "Doubt", Doc: "learnt: squared error of the reported velocity, m²/s²"},
			})}
	bankUniform = &sym.Layout{Name: "BankParams", Uniform: true,
		Doc: "BankParams holds what is the same for every track of a step.",
		Fields: []sym.Field{
			{Name: "Gate", Doc: "the greatest NIS of a horizontal position or velocity that is used; negative to predict only"},
			{Name: "HeightGate", Doc: "the same for a height"},
			{Name: "MaxSpeed", Doc: "m/s that any target may reach; a faster one may go half as fast again as it does"},
			{Name: "MinAbrupt", Doc: "bounds on the deviation of an abrupt acceleration, m/s²"},
			{Name: "MaxAbrupt", Doc: "see MinAbrupt"},
		}}
)

func stepBankKernel() *sym.Kernel {
	k := &sym.Kernel{Name: "StepBank", Doc: `StepBank mixes and predicts each track's modes, updates them with
		its report if any mode lets that through the gate, and learns how the target moves.`}
	banks, reports := k.Arg("banks", bankTile), k.Arg("reports", report2Tile)
	verdicts, params := k.Arg("verdicts", verdictTile), k.Arg("params", bankUniform)
	dt, z, r := reports.Value("Dt"), reports.Vector("Z"), sym.Symmetric(reports.Vector("R"))

	bank := loadModes(banks, bankModes)
	last := bank.merged(4)
	speed := last.x[2:].Dot(last.x[2:]).Sqrt()
	e := predictBank(bank, last, speed, dt, banks, params).weigh(func(g gaussian) innovation { return g.innovatePosition(z, r) })

	// A position beyond the target's reach fails by its distance from that reach.
	coasted, moved := banks.Value("Coasted"), z.Sub(last.x)
	reach := speed.Scale(1.5).Max(params.Value("MaxSpeed")).Mul(dt.Add(coasted.Scale(2)))
	beyond := moved.Dot(moved).Sqrt().Sub(reach).Max(sym.Value{})
	distance := beyond.Square().Div(r[0][0].Add(r[1][1]).Add(last.p[0][0]).Add(last.p[1][1])).Max(e.least)
	pass := distance.LessEq(params.Value("Gate"))
	e.storeVerdict(verdicts, pass, distance, params.Value("Gate"))
	after := e.update(pass)
	after.store(banks, bankModes)

	// Weight that the report moved to livelier modes raises the agility. If the
	// bank fits, that shift is zero on average.
	shift := after.weights.Sub(e.prior.weights)
	lively := sym.Vector{{}, sym.Const(cruiseLesson), sym.Const(manoeuvreLesson), sym.Const(abruptLesson)}.Dot(shift)
	banks.Store("Agility", banks.Value("Agility").Mul(lively.Plus(1)).Clamp(minAgility, maxAgility))
	// The pace falls only while the target moves: parking says nothing of it.
	pace := banks.Value("Pace")
	fade := redrawn(dt, sym.Const(paceFades)).Min(sym.Const(maxPaceFade)).Mul(sym.One.Sub(bank.weights[0]))
	banks.Store("Pace", pace.Add(speed.Sub(pace).Mul(fade)).Max(speed))
	banks.Store("Coasted", pass.Select(sym.Value{}, coasted.Add(dt)))
	banks.Store("Unreported", banks.Value("Unreported").Add(dt))
	return k
}

// predictBank mixes the modes and moves each on by dt. last is their merged state.
func predictBank(bank modes, last gaussian, speed, dt sym.Value, banks, params sym.Arg) modes {
	agility := banks.Value("Agility")
	// Over a long gap a velocity does not wander without bound: it changes by
	// about the target's own pace at most.
	bound := banks.Value("Pace").Max(speed).Scale(wanderPerPace).Plus(wanderBase).Square()
	bounded := func(q sym.Value) sym.Value { return q.Mul(bound).Div(bound.Add(q.Mul(dt))) }

	abrupt := speed.Scale(abruptPerSpeed).Plus(abruptBase).Mul(agility.Max(sym.Const(minAbruptAgility)))
	abrupt = abrupt.Max(params.Value("MinAbrupt")).Min(params.Value("MaxAbrupt"))
	acceleration := agility.Mul(speed.Scale(manoeuvrePerSpeed).Plus(manoeuvreBase)).Min(params.Value("MaxAbrupt")).Square()
	fades := sym.Const(manoeuvreFades)
	acceleration = acceleration.Mul(bound).Div(bound.Add(acceleration.Mul(dt.Min(fades).Square())))

	// Only a slow target can come to rest within one step.
	stopping := dt.Scale(stoppingRate).Square().Plus(stoppingSpeed * stoppingSpeed)
	stopping = stopping.Div(stopping.Add(speed.Square())).Square()
	to := normalise(sym.Vector{stopping.Scale(stillOdds), sym.One, sym.Const(manoeuvreOdds), sym.Const(abruptOdds)})
	// Without this nudge a target that never moves would decay to subnormal numbers, which are slow.
	last.x = last.x.Add(sym.Vector{{}, {}, sym.Const(1e-30), sym.Const(1e-30)})
	entering := last.resize(6)
	entering.p[4][4], entering.p[5][5] = acceleration, acceleration
	bank = bank.mix(redrawn(dt, sym.Const(modeLasts)), to, []gaussian{last.resize(2), last, entering, last})

	bank.states[0] = bank.states[0].advance(dt, isotropic(2, sym.Const(stillDensity)))
	bank.states[1] = bank.states[1].advance(dt, isotropic(2, bounded(agility.Square().Scale(cruiseDensity))))
	bank.states[2] = bank.states[2].manoeuvre(dt, fades, acceleration.Scale(manoeuvreRenewal), bounded(acceleration.Mul(dt).Scale(manoeuvreJitter)))
	bank.states[3] = bank.states[3].advance(dt, isotropic(2, bounded(abrupt.Square().Mul(dt.Scale(abruptHeld).Plus(1)))))
	return bank
}

// manoeuvre predicts position, velocity and an acceleration that fades with the
// given time constant and is renewed to the given variance (after Singer), with
// white noise of density q besides.
func (g gaussian) manoeuvre(dt, fades, variance, q sym.Value) gaussian {
	// kept stands for exp(-dt/fades), and the gains for its integrals. They are
	// right to first order for a short step, and stay bounded for a long one.
	kept := fades.Div(fades.Add(dt))
	toVelocity := dt.Mul(kept)
	toPosition := toVelocity.Mul(dt).Scale(0.5)
	f := transition(2, 3, dt)
	for axis := range 2 {
		f[axis][4+axis], f[2+axis][4+axis], f[4+axis][4+axis] = toPosition, toVelocity, kept
	}
	push := sym.Vector{toPosition.Scale(1.0 / 3), toVelocity.Scale(0.5), sym.One}
	renewed := push.Mul(variance.Mul(sym.One.Sub(kept.Square())))
	white := gaussian{make(sym.Vector, 4), whiteNoise(isotropic(2, q), 2, dt)}.resize(6).p
	return g.predict(f, sym.NewSymmetric(6, func(i, j int) sym.Value {
		if i%2 != j%2 {
			return sym.Value{}
		}
		return white[i][j].Add(renewed[i/2].Mul(push[j/2]))
	}))
}

func mergeBankKernel() *sym.Kernel {
	k := &sym.Kernel{Name: "MergeBank", Doc: "MergeBank writes the position and velocity of each track's mixture of modes."}
	banks := k.Arg("banks", bankTile)
	loadModes(banks, bankModes).merged(4).store(k.Arg("merged", cv2Tile), "")
	return k
}
