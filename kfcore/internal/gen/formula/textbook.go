package formula

import (
	"fmt"

	"github.com/trackline/trackline/kfcore/internal/gen/sym"
)

// The layouts of package tile.
var (
	cv2Tile     = cvLayout(2)
	cv3Tile     = cvLayout(3)
	report2Tile = reportLayout(2)
	report3Tile = reportLayout(3)
	verdictTile = &sym.Layout{Name: "Verdict", Package: "tile",
		Doc: "Verdict holds what a step found out about eight reports.",
		Fields: []sym.Field{
			{Name: "NIS", Doc: "normalised innovation squared; the report was used if it is at most the gate"},
			{Name: "DetS", Doc: "determinant of the innovation's covariance; the information gain is ½ ln(det S / det R)"},
		}}
	paramsUniform = &sym.Layout{Name: "Params", Package: "tile", Uniform: true,
		Doc: "Params holds what is the same for every track of a step.",
		Fields: []sym.Field{
			{Name: "Q", Doc: "spectral density of the white process noise on each axis"},
			{Name: "Gate", Doc: "the greatest NIS that is used: +Inf for no gate, negative to predict only"},
		}}
)

func cvLayout(axes int) *sym.Layout {
	name := fmt.Sprintf("CV%d", axes)
	return &sym.Layout{Name: name, Package: "tile",
		Doc:    fmt.Sprintf("%s holds eight constant-velocity tracks in %d dimensions.", name, axes),
		Fields: gaussianFields("", 2*axes, "the position on each axis, then the velocity")}
}

func reportLayout(axes int) *sym.Layout {
	name := fmt.Sprintf("Report%d", axes)
	return &sym.Layout{Name: name, Package: "tile",
		Doc: fmt.Sprintf("%s holds eight measured positions in %d dimensions.", name, axes),
		Fields: []sym.Field{
			{Name: "Dt", Doc: "time since the track's last step"},
			{Name: "Z", Len: axes, Doc: "the position"},
			{Name: "R", Len: sym.Triangle(axes), Doc: "its covariance: the lower triangle, row by row"},
		}}
}

func tilePackage() sym.Package {
	return sym.Package{
		Dir:     "kfcore/tile",
		Layouts: []*sym.Layout{cv2Tile, cv3Tile, report2Tile, report3Tile, verdictTile, paramsUniform},
		Kernels: []*sym.Kernel{textbookStep(cv2Tile, report2Tile), textbookStep(cv3Tile, report3Tile)},
	}
}

// textbookStep returns the gated Kalman step of one model.
func textbookStep(track, report *sym.Layout) *sym.Kernel {
	k := &sym.Kernel{Name: "Step" + track.Name}
	k.Doc = k.Name + ` predicts each track to its report, and updates it if the report's NIS is
		within the gate. Any other track keeps its prediction, whatever Z and R hold, NaN included. It
		panics if reports or verdicts is shorter than tracks.`
	if track.Package == "tile" { // users run these over whole arrays of tracks
		k.Ahead = 3
	}
	tracks, reports := k.Arg("tracks", track), k.Arg("reports", report)
	verdicts, params := k.Arg("verdicts", verdictTile), k.Arg("params", paramsUniform)

	z := reports.Vector("Z")
	prior := loadGaussian(tracks, "").advance(reports.Value("Dt"), isotropic(len(z), params.Value("Q")))
	in := prior.innovatePosition(z, sym.Symmetric(reports.Vector("R")))
	verdicts.Store("NIS", in.nis())
	verdicts.Store("DetS", in.s.Det())
	choose(in.nis().LessEq(params.Value("Gate")), in.update(), prior).store(tracks, "")
	return k
}
