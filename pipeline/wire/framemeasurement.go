package wire

import (
	"encoding/binary"
	"slices"

	"github.com/trackline/trackline/tracker"
)

// The first byte of a measurement has its frame in bits 0-1, its sensor's frame
// in bits 2-3, and these. The second is its tracker.Fields.
const (
	measurementID     = 1 << 4
	measurementSensor = 1 << 5 // differs from that of the record before
	measurementLabel  = 1 << 6

	minMeasurementSize = 2 + 1 + 2*8
)

// AppendMeasurements appends to b one frame that holds ms.
func AppendMeasurements(b []byte, o Origin, ms []tracker.Measurement) []byte {
	e := Encoder{buf: b}
	e.Begin(KindMeasurements, o)
	for i := range ms {
		e.Measurement(&ms[i])
	}
	return e.Bytes()
}

// Measurement adds m to the open frame, which must be of [KindMeasurements]. An
// invalid m is written so that it is still invalid when read.
func (e *Encoder) Measurement(m *tracker.Measurement) {
	shape := bitIf(m.Frame <= tracker.Polar, byte(m.Frame)) | byte(min(m.SensorFrame, 3))<<2 |
		bitIf(m.ID != "", measurementID) | bitIf(m.Sensor != string(e.sensor), measurementSensor) |
		bitIf(m.Label != "", measurementLabel)
	b := binary.AppendVarint(append(e.buf, shape, byte(m.Has)), m.Time-e.time)
	if shape&measurementID != 0 {
		b = putName(b, m.ID)
	}
	if shape&measurementSensor != 0 {
		b, e.sensor = putName(b, m.Sensor), append(e.sensor[:0], m.Sensor...)
	}
	if shape&measurementLabel != 0 {
		b = putName(b, m.Label)
	}
	b = putFloat(putFloat(b, m.Position[0]), m.Position[1])
	if m.Has != 0 {
		for i, v := range optionalNumbers(m) {
			if m.Has&(1<<i) != 0 {
				b = putFloat(b, *v)
			}
		}
	}
	if m.SensorFrame != 0 {
		b = putFloat(putFloat(putFloat(b, m.SensorPosition[0]), m.SensorPosition[1]), m.SensorPosition[2])
	}
	e.buf, e.time = b, m.Time
	e.count++
}

// optionalNumbers lists m's optional numbers in the order of the bits of m.Has.
func optionalNumbers(m *tracker.Measurement) [5]*float64 {
	return [...]*float64{&m.Position[2], &m.RangeRate, &m.Speed, &m.Course, &m.Sigma}
}

// Measurements appends the records of a frame of [KindMeasurements] to ms, not
// validated. Their names share one new allocation. After an error ms is as it was.
func (f *Frame) Measurements(ms []tracker.Measurement) ([]tracker.Measurement, error) {
	var c cursor
	if err := c.open(f, KindMeasurements, minMeasurementSize); err != nil {
		return ms, err
	}
	all := slices.Grow(ms, f.Count)[:len(ms)+f.Count]
	var time int64
	var sensor string
	n := 0
	for ; n < f.Count && !c.short; n++ {
		m := &all[len(ms)+n]
		c.measurement(m, time, sensor)
		time, sensor = m.Time, m.Sensor
	}
	if err := c.finish(n); err != nil {
		return ms, err
	}
	return all, nil
}

func (c *cursor) measurement(m *tracker.Measurement, time int64, sensor string) {
	shape := c.byte()
	*m = tracker.Measurement{}
	m.Frame, m.SensorFrame, m.Has = tracker.Frame(shape&3), tracker.Frame(shape>>2&3), tracker.Fields(c.byte())
	m.Time = time + c.varint()
	if shape&measurementID != 0 {
		m.ID = c.name()
	}
	if shape&measurementSensor != 0 {
		sensor = c.name()
	}
	m.Sensor = sensor
	if shape&measurementLabel != 0 {
		m.Label = c.name()
	}
	m.Position[0], m.Position[1] = c.float(), c.float()
	if m.Has != 0 {
		for i, v := range optionalNumbers(m) {
			if m.Has&(1<<i) != 0 {
				*v = c.float()
			}
		}
	}
	if m.SensorFrame != 0 {
		m.SensorPosition = [3]float64{c.float(), c.float(), c.float()}
	}
}
