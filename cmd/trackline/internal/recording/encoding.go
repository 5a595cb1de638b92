package recording

import (
	"encoding/binary"
	"math"

	"github.com/trackline/trackline/tracker"
)

// numbers returns the numbers that m's frames and flags say are present.
func numbers(m *tracker.Measurement, room *[10]*float64) []*float64 {
	room[0], room[1] = &m.Position[0], &m.Position[1]
	present := room[:2]
	for bit, v := range [...]*float64{&m.Position[2], &m.RangeRate, &m.Speed, &m.Course, &m.Sigma} {
		if m.Has&optional[bit] != 0 {
			present = append(present, v)
		}
	}
	if m.SensorFrame != 0 {
		present = append(present, &m.SensorPosition[0], &m.SensorPosition[1], &m.SensorPosition[2])
	}
	return present
}

var optional = [...]tracker.Fields{tracker.HasVertical, tracker.HasRangeRate, tracker.HasSpeed, tracker.HasCourse, tracker.HasSigma}

// appendMeasurement appends all of m but its time. The order of these bytes
// breaks ties of time. They never outlive the process, so they have no version.
func appendMeasurement(b []byte, m *tracker.Measurement) []byte {
	for _, name := range [...]string{m.Sensor, m.ID, m.Label} {
		b = append(append(b, byte(len(name))), name...)
	}
	b = append(b, byte(m.Frame), byte(m.SensorFrame), byte(m.Has))
	var room [10]*float64
	for _, v := range numbers(m, &room) {
		b = binary.BigEndian.AppendUint64(b, math.Float64bits(*v))
	}
	return b
}

// A batch decodes measurements with one allocation for all their names.
type batch struct {
	ms    []tracker.Measurement
	names []byte
}

func (b *batch) add(time int64, data []byte) {
	end := 0
	for range 3 {
		end += 1 + int(data[end])
	}
	b.names, data = append(b.names, data[:end]...), data[end:]
	b.ms = append(b.ms, tracker.Measurement{
		Time: time, Frame: tracker.Frame(data[0]), SensorFrame: tracker.Frame(data[1]), Has: tracker.Fields(data[2]),
	})
	var room [10]*float64
	for i, v := range numbers(&b.ms[len(b.ms)-1], &room) {
		*v = math.Float64frombits(binary.BigEndian.Uint64(data[3+8*i:]))
	}
}

// take returns the measurements and empties the batch.
func (b *batch) take() []tracker.Measurement {
	names, ms := string(b.names), b.ms
	for i := range ms {
		for _, name := range [...]*string{&ms[i].Sensor, &ms[i].ID, &ms[i].Label} {
			end := 1 + int(names[0])
			*name, names = names[1:end], names[end:]
		}
	}
	b.ms, b.names = b.ms[:0], b.names[:0]
	return ms
}
