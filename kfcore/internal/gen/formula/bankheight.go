package formula

import (
	"slices"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// Height has a bank of its own, since few targets move up and down as they move
// sideways: one mode holds its rate of climb, and one changes it.
var heightModes = []string{"Steady", "Changing"}

const (
	steadyDensity   = 0.003 // m²/s³
	changingDensity = 3     // m²/s³
	changingShare   = 0.2
	heightModeLasts = 20 // seconds
)

var (
	heightTile = &sym.Layout{Name: "Height", Doc: "Height holds the vertical motion of eight tracks under two models.",
		Fields: slices.Concat(
			[]sym.Field{{Name: "Weights", Len: len(heightModes), Doc: "the probability of each mode"}},
			gaussianFields("Steady", 2, "height and its rate"),
			gaussianFields("Changing", 2, "height and its rate"))}
	heightReportTile = &sym.Layout{Name: "HeightReport", Doc: "HeightReport holds eight measured heights.",
		Fields: []sym.Field{{Name: "Z", Doc: "the height"}, {Name: "R", Doc: "its variance"}}}
	mergedHeightTile = &sym.Layout{Name: "MergedHeight", Doc: "MergedHeight holds the vertical motion of eight tracks.",
		Fields: gaussianFields("", 2, "height and its rate")}
)

func stepHeightKernel() *sym.Kernel {
	k := &sym.Kernel{Name: "StepHeight", Doc: `StepHeight mixes and predicts each track's vertical modes. It updates them if
		the horizontal position was used, as its verdict tells, and the height passes a gate of its own.`}
	heights, measured, verdicts := k.Arg("heights", heightTile), k.Arg("measured", heightReportTile), k.Arg("verdicts", verdictTile)
	reports, horizontal, params := k.Arg("reports", report2Tile), k.Arg("horizontal", verdictTile), k.Arg("params", bankUniform)
	dt, gate := reports.Value("Dt"), params.Value("HeightGate")

	bank := loadModes(heights, heightModes)
	last := bank.merged(2)
	bank = bank.mix(redrawn(dt, sym.Const(heightModeLasts)), sym.Vector{sym.Const(1 - changingShare), sym.Const(changingShare)}, []gaussian{last, last})
	// A target that climbs fast, or is said to be agile, changes its rate faster.
	changing := last.x[1].Scale(0.1).Square().Add(params.Value("MinAbrupt").Square()).Plus(changingDensity)
	bank.states[0] = bank.states[0].advance(dt, isotropic(1, sym.Const(steadyDensity)))
	bank.states[1] = bank.states[1].advance(dt, isotropic(1, changing))

	e := bank.weigh(func(g gaussian) innovation {
		return g.innovatePosition(measured.Vector("Z"), sym.Symmetric(measured.Vector("R")))
	})
	pass := e.least.LessEq(gate)
	e.storeVerdict(verdicts, pass, e.least, gate)
	e.update(pass.And(horizontal.Value("NIS").LessEq(params.Value("Gate")))).store(heights, heightModes)
	return k
}

func mergeHeightKernel() *sym.Kernel {
	k := &sym.Kernel{Name: "MergeHeight", Doc: "MergeHeight writes the height and rate of each track's mixture of vertical modes."}
	heights := k.Arg("heights", heightTile)
	loadModes(heights, heightModes).merged(2).store(k.Arg("merged", mergedHeightTile), "")
	return k
}
