package picture

import (
	"fmt"
	"image/color"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// maxNames is the most lines that are named; more would hide one another.
const maxNames = 30

var (
	rawMark      = draw.GlyphStyle{Color: color.NRGBA{110, 110, 110, 110}, Radius: 1.5, Shape: draw.CircleGlyph{}}
	rejectedMark = draw.GlyphStyle{Color: color.NRGBA{220, 30, 30, 255}, Radius: 3, Shape: cross{}}

	// No track is red or grey, which mean rejected and raw.
	palette = []color.NRGBA{
		{0, 101, 189, 255}, {0, 143, 93, 255}, {217, 130, 0, 255}, {129, 66, 196, 255},
		{0, 154, 184, 255}, {115, 140, 0, 255}, {196, 70, 160, 255}, {30, 50, 120, 255},
	}
)

// cross is bolder than the package's own, to be seen among many dots.
type cross struct{}

func (cross) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	pen, r := draw.LineStyle{Color: style.Color, Width: 1.1}, style.Radius
	c.StrokeLine2(pen, at.X-r, at.Y-r, at.X+r, at.Y+r)
	c.StrokeLine2(pen, at.X-r, at.Y+r, at.X+r, at.Y-r)
}

// Plot implements [plot.Plotter].
func (s *scene) Plot(c draw.Canvas, chart *plot.Plot) {
	x, y := chart.Transforms(&c)
	place := func(p point) vg.Point { return vg.Point{X: x(p.x), Y: y(p.y)} }
	for _, p := range s.raw.points {
		c.DrawGlyph(rawMark, place(p))
	}
	var named []vg.Rectangle
	colours := map[string]color.NRGBA{}
	for _, l := range s.tracks.all {
		colour, known := colours[l.track]
		if !known {
			colour = palette[len(colours)%len(palette)]
			colours[l.track] = colour
		}
		path := make([]vg.Point, 0, len(l.points)+1)
		for _, p := range l.points {
			path = append(path, place(p))
		}
		end := place(l.end)
		c.StrokeLines(draw.LineStyle{Color: colour, Width: 1.1}, c.ClipLinesXY(append(path, end))...)
		c.DrawGlyph(draw.GlyphStyle{Color: colour, Radius: 2.4, Shape: draw.CircleGlyph{}}, end)

		if len(s.tracks.all) <= maxNames {
			style, name, at := chart.X.Tick.Label, printable(l.name()), end.Add(vg.Point{X: 4, Y: 2})
			style.Color, style.XAlign, style.YAlign = colour, text.XLeft, text.YBottom
			room := style.Rectangle(name).Add(at)
			if c.Contains(room.Min) && c.Contains(room.Max) && !slices.ContainsFunc(named, func(r vg.Rectangle) bool { return overlap(r, room) }) {
				c.FillText(style, at, name)
				named = append(named, room)
			}
		}
	}
	for _, p := range s.rejected.points {
		c.DrawGlyph(rejectedMark, place(p))
	}
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

// drawKey writes, under the chart, what the marks mean and what is not shown.
func (s *scene) drawKey(page draw.Canvas, style text.Style, view box) {
	style.XAlign, style.YAlign = text.XLeft, text.YCenter
	at := vg.Point{X: 70, Y: 18}
	label := func(words string) {
		page.FillText(style, at.Add(vg.Point{X: 9, Y: 1}), words)
		at.X += style.Width(words) + 44
	}
	page.DrawGlyph(rawMark, at)
	label(s.raw.describe("raw", view))
	page.DrawGlyph(rejectedMark, at)
	label(s.rejected.describe("rejected", view))
	page.StrokeLine2(draw.LineStyle{Color: palette[0], Width: 1.1}, at.X-14, at.Y, at.X, at.Y)
	page.DrawGlyph(draw.GlyphStyle{Color: palette[0], Radius: 2.4, Shape: draw.CircleGlyph{}}, at)
	if s.tracks.full {
		label(fmt.Sprintf("filtered: the first %d tracks", maxLines))
	} else {
		label("filtered, with a dot at the end")
	}
}

func (s *sample) describe(kind string, view box) string {
	words, outside := fmt.Sprintf("%d %s", s.seen, kind), 0
	for _, p := range s.points {
		if !view.contains(p) {
			outside++
		}
	}
	switch {
	case s.thin > 0:
		return fmt.Sprintf("%s (1 in %d drawn)", words, 1<<s.thin)
	case outside > 0:
		return fmt.Sprintf("%s (%d outside the view)", words, outside)
	}
	return words
}

// printable replaces the characters that SVG cannot hold.
func printable(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, name)
}
