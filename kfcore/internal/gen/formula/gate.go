package formula

import (
	"math"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

var (
	gateResidual = &sym.Layout{Name: "Residual", Doc: "Residual holds eight differences between a plot and a track.",
		Fields: gaussianFields("", 2, "the difference")}
	gateDistance = &sym.Layout{Name: "Distance", Doc: "Distance holds the sizes of eight residuals.",
		Fields: []sym.Field{{Name: "NIS", Doc: "NaN where the covariance is not positive definite"}}}
)

func gatePackage() sym.Package {
	k := &sym.Kernel{Name: "Measure", Doc: "Measure gives the normalised square of each residual."}
	distances, g := k.Arg("distances", gateDistance), loadGaussian(k.Arg("residuals", gateResidual), "")
	s := g.p.Factor()
	white := s.Forward(g.x)
	definite := s.D[0].Positive().And(s.D[1].Positive())
	distances.Store("NIS", definite.Select(s.Weigh(white).Dot(white), sym.Const(math.NaN())))
	return sym.Package{Dir: "gating/internal/kernel", Layouts: []*sym.Layout{gateResidual, gateDistance}, Kernels: []*sym.Kernel{k}}
}
