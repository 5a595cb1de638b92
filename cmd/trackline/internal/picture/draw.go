package picture

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/trackline/trackline/tracker"
)

const width, height = 11 * vg.Inch, 8 * vg.Inch

// A Format is a kind of image file.
type Format func() vg.CanvasWriterTo

// FormatOf returns the format that a file's extension names.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return func() vg.CanvasWriterTo {
			return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
		}, nil
	case ".svg":
		return func() vg.CanvasWriterTo { return vgsvg.New(width, height) }, nil
	}
	return nil, fmt.Errorf("%s: a plot's name must end in .png or .svg", path)
}

// Draw writes the picture, with a metre as long eastwards as northwards.
func (p *Picture) Draw(w io.Writer, format Format, title string) error {
	chart := newChart(title)
	s, least, stretch := &p.scenes[tracker.Flat], 20.0, func(box) float64 { return 1 }
	chart.X.Label.Text, chart.Y.Label.Text = "x (m)", "y (m)"
	if earth := &p.scenes[tracker.Geodetic]; earth.raw.seen > s.raw.seen {
		s, least = earth, 2e-4
		stretch = func(b box) float64 { return 1 / max(math.Cos(b.centre().y*math.Pi/180), 0.01) }
		chart.X.Label.Text, chart.Y.Label.Text = "longitude (°)", "latitude (°)"
		chart.X.Tick.Marker = ticks{wrap: true}
		s.unwrap()
	}
	chart.Add(s)

	image := format()
	page := draw.New(image)
	page.FillPolygon(color.White, []vg.Point{{}, {X: width}, {X: width, Y: height}, {Y: height}})
	canvas := draw.Crop(page, 14, -24, 34, -14)
	bounds := s.bounds()
	view := bounds
	// The room for the data depends on the tick labels, and they on the view.
	for range 3 {
		room := chart.DataCanvas(canvas).Size()
		shape := float64(room.X/room.Y) * stretch(bounds)
		tall := 1.08 * max(bounds.size().y, bounds.size().x/shape, least)
		view = bounds.resized(point{tall * shape, tall})
		chart.X.Min, chart.X.Max, chart.Y.Min, chart.Y.Max = view.min.x, view.max.x, view.min.y, view.max.y
	}
	chart.Draw(canvas)
	s.drawKey(page, chart.X.Label.TextStyle, view)
	_, err := image.WriteTo(w)
	return err
}

func newChart(title string) *plot.Plot {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans"}
	chart := plot.New()
	chart.Title.Text, chart.Title.Padding = printable(title), 10
	chart.Title.TextStyle.Font = font.From(sans, 14)
	for _, axis := range []*plot.Axis{&chart.X, &chart.Y} {
		axis.Min, axis.Max, axis.Padding, axis.Label.Padding = 0, 1, 0, 6
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = font.From(sans, 11), font.From(sans, 9)
		axis.Tick.Marker, axis.Tick.Length = ticks{}, 4
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	chart.Add(grid)
	return chart
}

// ticks marks round values in plain decimals, however far from zero they are.
type ticks struct{ wrap bool }

func (t ticks) Ticks(low, high float64) []plot.Tick {
	rough := (high - low) / 9
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < rough {
			step *= factor
		}
	}
	decimals := max(0, int(math.Ceil(-math.Log10(step)-1e-9)))
	var all []plot.Tick
	for n := math.Ceil(low / step); n*step <= high; n++ {
		shown := n * step
		if t.wrap {
			shown = math.Remainder(shown, 360)
		}
		if shown == 0 {
			shown = 0 // not -0
		}
		all = append(all, plot.Tick{Value: n * step, Label: fmt.Sprintf("%.*f", decimals, shown)})
	}
	return all
}
