package formula

import (
	"math"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

var reportedTile = &sym.Layout{Name: "Reported", Doc: "Reported holds the speed and course of eight fixes.",
	Fields: []sym.Field{
		{Name: "HasSpeed", Doc: "1 or 0"},
		{Name: "HasCourse", Doc: "1 or 0"},
		{Name: "Speed", Doc: "m/s"},
		{Name: "Course", Doc: "degrees clockwise from true north"},
	}}

// What a receiver's speed and course are good to, at best.
const (
	minScatter, maxScatter = 0.07, 3 // m/s on each axis
	speedShareError        = 0.004   // of the speed, along the course
	courseError            = 0.008   // radians
	restingSpeed           = 0.25    // m/s; below it a course is not needed
	unknownVariance        = 1e6     // m²/s²
	reckoningSeconds       = 30      // the memory of the dead reckoning
)

func fuseVelocityKernel() *sym.Kernel {
	k := &sym.Kernel{Name: "FuseVelocity", Doc: `FuseVelocity updates each track whose position was just used with the
		velocity that its fix reports, as far as that is believable. Other tracks keep their bits.`}
	banks, reported, reports := k.Arg("banks", bankTile), k.Arg("reported", reportedTile), k.Arg("reports", report2Tile)
	places, params := k.Arg("places", placeTile), k.Arg("params", bankUniform)

	// A speed with no course is taken along the track's own direction, once that is clear.
	bank := loadModes(banks, bankModes)
	speed, hasCourse := reported.Value("Speed"), reported.Value("HasCourse").Positive()
	own := bank.merged(4)
	ownSquared := own.x[2:].Dot(own.x[2:]).Plus(1e-12)
	directed := own.p[2][2].Add(own.p[3][3]).Scale(4).Less(ownSquared)
	resting := speed.Less(sym.Const(restingSpeed))
	sin, cos := reported.Value("Course").SinCosDegrees()
	east := places.Vector("East")
	along := hasCourse.SelectVector(sym.Matrix{{east[0], east[1].Neg()}, {east[1], east[0]}}.Apply(sym.Vector{sin, cos}),
		own.x[2:].Mul(ownSquared.Sqrt().Inverse()))
	present := reported.Value("HasSpeed").Positive().And(hasCourse.Or(resting).Or(directed)).And(banks.Value("Coasted").LessEq(sym.Value{}))
	velocity := along.Mul(speed)

	floor := reckon(banks, reports, present, velocity).Add(scatter(banks, present, velocity))
	lengthwise := speed.Scale(speedShareError).Square()
	crosswise := hasCourse.Or(resting).Select(speed.Scale(courseError).Square(), sym.Const(unknownVariance))
	across := sym.Vector{along[1].Neg(), along[0]}
	r := sym.NewSymmetric(2, func(i, j int) sym.Value {
		return along[i].Mul(along[j]).Mul(lengthwise).Add(across[i].Mul(across[j]).Mul(crosswise)).Add(isotropic(2, floor)[i][j])
	})
	e := bank.weigh(func(g gaussian) innovation {
		h := selector(2, len(g.x), 2)
		return g.innovate(velocity.Sub(h.Apply(g.x)), h, r)
	})
	e.update(present.And(e.least.LessEq(params.Value("Gate")))).store(banks, bankModes)
	return k
}

// reckon returns the variance to add to a reported velocity. It integrates the
// reports and compares the result with the fixes, so a wrong unit or a stuck
// value shows as drift however the filter has been misled by it.
func reckon(banks, reports sym.Arg, present sym.Mask, velocity sym.Vector) sym.Value {
	elapsed, z, r := banks.Value("Unreported"), reports.Vector("Z"), reports.Vector("R")
	before, reckoned := banks.Vector("Reported"), banks.Vector("Reckoned")
	drift := z.Sub(reckoned.Add(before.Add(velocity).Mul(elapsed.Scale(0.5))))
	kept := sym.One.Sub(redrawn(elapsed, sym.Const(reckoningSeconds)))
	window := banks.Value("Window").Add(elapsed).Plus(1e-3)

	// The fixes' own noise, and turns between reports, explain some drift.
	explained := r[0].Add(r[2]).Scale(5).Add(elapsed.Square().Mul(window).Scale(0.5))
	excess := drift.Dot(drift).Sub(explained).Max(sym.Const(1e-9)).Div(window.Square())
	doubt := banks.Value("Doubt").Mul(kept.Square().Square().Min(sym.Const(0.97))).Max(excess)

	keep := storeWhere(banks, present)
	keep("Unreported", sym.Value{})
	keep("Reported", velocity...)
	keep("Reckoned", z.Sub(drift.Mul(kept))...)
	keep("Window", window.Mul(kept))
	keep("Doubt", doubt)
	// An error that lasts is counted once for each report in the window.
	return doubt.Mul(window.Div(elapsed.Plus(0.01)).Plus(1)).Scale(4).Min(sym.Const(unknownVariance))
}

// scatter returns the variance of the noise in the reported velocities. A second
// difference holds six times that on each axis, and little of a smooth manoeuvre;
// the estimate follows its median, so that an abrupt one counts for no more.
func scatter(banks sym.Arg, present sym.Mask, velocity sym.Vector) sym.Value {
	change, variance := velocity.Sub(banks.Vector("Reported")), banks.Value("Scatter")
	second := change.Sub(banks.Vector("Change"))
	const median, step = 6 * 2 * math.Ln2, 1.15
	above := variance.Scale(median).Less(second.Dot(second))
	variance = variance.Mul(above.Select(sym.Const(step), sym.Const(1/step))).Clamp(minScatter*minScatter, maxScatter*maxScatter)
	keep := storeWhere(banks, present)
	keep("Change", change...)
	keep("Scatter", variance)
	// Between sparse reports the target's own motion passes for scatter.
	return variance.Min(sym.Const(maxScatter * maxScatter).Div(banks.Value("Unreported").Scale(0.2).Square().Plus(1)).Plus(0.1))
}

// storeWhere returns a function that stores a field in the lanes where m is set.
func storeWhere(a sym.Arg, m sym.Mask) func(field string, values ...sym.Value) {
	return func(field string, values ...sym.Value) { a.Store(field, m.SelectVector(values, a.Vector(field))...) }
}
