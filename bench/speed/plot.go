package speed

import (
	"errors"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"

	"github.com/trackline/trackline/bench/internal/report"
)

// Plot draws latency against the offered rate, in the format "png" or "svg".
func (r LoadResult) Plot(w io.Writer, format string) error {
	var p50, p99, p999 plotter.XYs
	for _, s := range r.Steps {
		if s.P50 > 0 { // Otherwise nothing came back.
			p50 = append(p50, plotter.XY{X: s.Rate, Y: s.P50})
			p99 = append(p99, plotter.XY{X: s.Rate, Y: s.P99})
			p999 = append(p999, plotter.XY{X: s.Rate, Y: s.P999})
		}
	}
	if len(p50) == 0 {
		return errors.New("no result came back, so there is no latency to plot")
	}
	p := plot.New()
	p.Title.Text = report.Format("Latency from scheduled send to durable result, %d tracks", r.Tracks)
	if r.Held > 0 {
		p.Title.Text += report.Format("; held %.0f a second", r.Held)
	}
	p.X.Label.Text, p.Y.Label.Text = "measurements offered a second", "milliseconds"
	p.Legend.Top, p.Legend.Left = true, true
	p.Add(plotter.NewGrid())
	if err := plotutil.AddLinePoints(p, "p99.9", p999, "p99", p99, "p50", p50); err != nil {
		return err
	}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(roundTicks)
		axis.Min, axis.Max = axis.Min/2, axis.Max*2
	}
	image, err := p.WriterTo(22*vg.Centimeter, 13*vg.Centimeter, format)
	if err != nil {
		return err
	}
	_, err = image.WriteTo(w)
	return err
}

// roundTicks marks 1, 2 and 5 times each power of ten, written out in full.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	for exponent := int(math.Floor(math.Log10(low))); math.Pow10(exponent) <= high; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			tick := plot.Tick{Value: digit * math.Pow10(exponent)}
			tick.Label = report.Format("%.0f", tick.Value)
			if exponent < 0 {
				tick.Label = report.Format("%.1g", tick.Value)
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
