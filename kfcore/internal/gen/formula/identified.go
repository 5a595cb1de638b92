package formula

import "github.com/trackline/trackline/kfcore/internal/gen/sym"

// identifiedPackage holds the kernels that only identified tracks use. They are
// internal to the tracker, so that its models can change between releases.
func identifiedPackage() sym.Package {
	ca2, ca3 := caLayout(2), caLayout(3)
	return sym.Package{
		Dir: "tracker/internal/kernel",
		Layouts: []*sym.Layout{ca2, ca3, ellipsoidUniform, planeTile, placeTile, headingTile, gainTile,
			bankTile, bankUniform, reportedTile, heightTile, heightReportTile, mergedHeightTile},
		Kernels: []*sym.Kernel{textbookStep(ca2, report2Tile), textbookStep(ca3, report3Tile),
			touchKernel(), projectKernel(), unprojectKernel(), informationKernel(),
			stepBankKernel(), fuseVelocityKernel(), mergeBankKernel(), stepHeightKernel(), mergeHeightKernel()},
	}
}

func caLayout(axes int) *sym.Layout {
	name := map[int]string{2: "CA2", 3: "CA3"}[axes]
	return &sym.Layout{Name: name, Doc: name + " holds eight constant-acceleration tracks.",
		Fields: gaussianFields("", 3*axes, "the position on each axis, then the velocity, then the acceleration")}
}

var gainTile = &sym.Layout{Name: "Gain", Doc: "Gain holds what eight measurements taught.",
	Fields: []sym.Field{
		{Name: "DetR", Doc: "determinant of the measurement's covariance"},
		{Name: "Nats", Doc: "½ ln(det S / det R)"},
	}}

func informationKernel() *sym.Kernel {
	k := &sym.Kernel{Name: "Information", Doc: "Information sets Nats, the mutual information of state and measurement."}
	gains, verdicts := k.Arg("gains", gainTile), k.Arg("verdicts", verdictTile)
	gains.Store("Nats", verdicts.Value("DetS").Div(gains.Value("DetR")).Clamp(1, 1e300).Log().Scale(0.5))
	return k
}
