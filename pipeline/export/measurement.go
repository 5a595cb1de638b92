package export

import (
	"io"

	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/scalar"
	"github.com/trackline/trackline/tracker"
)

// A MeasurementWriter writes measurements as CSV, with a column for every field
// and with all the digits that they have. It must be flushed.
type MeasurementWriter struct{ out buffer }

// NewMeasurementWriter returns a MeasurementWriter to w.
func NewMeasurementWriter(w io.Writer) *MeasurementWriter {
	var header []byte
	for f := range field.Count {
		header = append(append(header, f.String()...), ',')
	}
	header[len(header)-1] = '\n'
	return &MeasurementWriter{buffer{w: w, text: header}}
}

// Write writes one measurement, and keeps no reference to it.
func (w *MeasurementWriter) Write(m *tracker.Measurement) error {
	b := w.out.text
	if m.Time != scalar.NoTime {
		b = scalar.AppendTime(b, m.Time)
	}
	b = scalar.AppendCell(append(b, ','), m.ID)
	b = scalar.AppendCell(append(b, ','), m.Sensor)
	var numbers field.Numbers
	numbers.Load(m)
	for f := field.Lat; f <= field.SensorZ; f++ {
		if b = append(b, ','); numbers.Has(f) {
			b = scalar.AppendExact(b, numbers.Value[f])
		}
	}
	b = scalar.AppendCell(append(b, ','), m.Label)
	return w.out.keep(append(b, '\n'))
}

// Flush passes on what has been written.
func (w *MeasurementWriter) Flush() error { return w.out.flush() }
