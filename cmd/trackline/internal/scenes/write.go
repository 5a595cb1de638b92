// Package scenes puts simulated scenes into files, and into running systems.
package scenes

import (
	"bufio"
	"context"
	"io"
	"iter"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/cmd/trackline/internal/config"
	"github.com/trackline/trackline/cmd/trackline/internal/outfile"
	"github.com/trackline/trackline/pipeline/export"
	"github.com/trackline/trackline/tracker"
)

// FileNames returns the names of a scene's measurements, truth and configuration.
func FileNames(s *sim.Scene) [3]string {
	if len(s.Feeds) == 0 {
		return [3]string{"plots.csv", "truth.csv", "config.yaml"}
	}
	return [3]string{"measurements.csv", "truth.csv", "config.yaml"}
}

// WriteFolder writes a scene's files, which take their names only once all are
// complete. It returns the number of measurements.
func WriteFolder(ctx context.Context, dir string, s *sim.Scene, batches iter.Seq[*sim.Batch]) (n int64, err error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return 0, err
	}
	var files [3]*outfile.File
	for i, name := range FileNames(s) {
		if files[i], err = outfile.Create(filepath.Join(dir, name), nil); err != nil {
			return 0, err
		}
		defer files[i].Discard()
	}
	truth := bufio.NewWriterSize(files[1], 64<<10)
	if n, err = Write(ctx, files[0], truth, batches); err == nil {
		err = truth.Flush()
	}
	if err == nil {
		_, err = io.WriteString(files[2], config.Brief(config.File{Config: s.Config()}))
	}
	for i := 0; i < len(files) && err == nil; i++ {
		err = files[i].Commit()
	}
	return n, err
}

// Write writes measurements and truth as CSV, and returns the number of
// measurements. truth may be nil.
func Write(ctx context.Context, measurements, truth io.Writer, batches iter.Seq[*sim.Batch]) (n int64, err error) {
	w := export.NewMeasurementWriter(measurements)
	var rows truthRows
	for b := range batches {
		for i := 0; i < len(b.Measurements) && err == nil; i++ {
			err = w.Write(rounded(&b.Measurements[i]))
		}
		if n += int64(len(b.Measurements)); truth != nil && err == nil {
			_, err = truth.Write(rows.spell(b.Truth))
		}
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return n, err
		}
	}
	return n, w.Flush()
}

// decimals keeps a millimetre or so of each coordinate, by frame.
var decimals = [...][3]int{tracker.Geodetic: {8, 8, 3}, tracker.Flat: {3, 3, 3}, tracker.Polar: {3, 7, 5}}

func round(v float64, decimals int) float64 {
	return math.Round(v*math.Pow10(decimals)) / math.Pow10(decimals)
}

// rounded drops the digits of m that no sensor would give.
func rounded(m *tracker.Measurement) *tracker.Measurement {
	for i := range m.Position {
		m.Position[i] = round(m.Position[i], decimals[m.Frame][i])
		m.SensorPosition[i] = round(m.SensorPosition[i], decimals[m.SensorFrame][i])
	}
	m.Speed, m.Course, m.RangeRate = round(m.Speed, 3), math.Mod(round(m.Course, 3), 360), round(m.RangeRate, 3)
	return m
}

// truthRows spells truth as CSV, with a header before the first row. The
// presets' ids need no quotes.
type truthRows struct {
	text    []byte
	started bool
}

func (r *truthRows) spell(truth []sim.Truth) []byte {
	b := r.text[:0]
	for i := range truth {
		t := &truth[i]
		if !r.started {
			r.started = true
			b = append(b, [...]string{tracker.Geodetic: "time,id,lat,lon,alt,vx,vy\n", tracker.Flat: "time,id,x,y,z,vx,vy\n"}[t.Frame]...)
		}
		b = append(append(time.Unix(0, t.Time).UTC().AppendFormat(b, time.RFC3339Nano), ','), t.ID...)
		for axis, v := range t.Position {
			b = strconv.AppendFloat(append(b, ','), round(v, decimals[t.Frame][axis]), 'f', -1, 64)
		}
		for _, v := range t.Velocity[:2] {
			b = strconv.AppendFloat(append(b, ','), round(v, 3), 'f', -1, 64)
		}
		b = append(b, '\n')
	}
	r.text = b
	return b
}
