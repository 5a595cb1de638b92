package wire

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/trackline/trackline/tracker"
)

// The first byte of an update has its status in bits 0-2, its gate in bits 3-4
// and its motion in bits 5-7. The second has its frame in bits 0-1, and these.
const (
	updateVertical   = 1 << 2 // HasVertical
	updateThird      = 1 << 3 // the third coordinate and its rate are written
	updateSensor     = 1 << 4 // differs from that of the record before
	updateLabel      = 1 << 5
	updateInnovation = 1 << 6 // NIS and information are written
	updateCovariance = 1 << 7

	minUpdateSize   = 2 + 1 + 1 + 7*8
	triangleNumbers = 21 // in Update.Covariance
)

// AppendUpdates appends to b one frame that holds us.
func AppendUpdates(b []byte, us []tracker.Update) []byte {
	e := Encoder{buf: b}
	e.Begin(KindUpdates, Origin{})
	for i := range us {
		e.Update(&us[i])
	}
	return e.Bytes()
}

// Update adds u to the open frame, which must be of [KindUpdates].
func (e *Encoder) Update(u *tracker.Update) {
	shape := byte(u.Frame&3) | bitIf(u.HasVertical, updateVertical) |
		bitIf(eitherSet(u.Position[2], u.Velocity[2]), updateThird) |
		bitIf(u.Sensor != string(e.sensor), updateSensor) | bitIf(u.Label != "", updateLabel) |
		bitIf(eitherSet(u.NIS, u.Information), updateInnovation) |
		bitIf(len(u.Covariance) == triangleNumbers, updateCovariance)
	state := byte(u.Status&7) | byte(u.Gate&3)<<3 | byte(u.Motion)<<5
	b := putName(binary.AppendVarint(append(e.buf, state, shape), u.Time-e.time), u.Track)
	if shape&updateSensor != 0 {
		b, e.sensor = putName(b, u.Sensor), append(e.sensor[:0], u.Sensor...)
	}
	if shape&updateLabel != 0 {
		b = putName(b, u.Label)
	}
	b = putFloat(putFloat(putFloat(putFloat(b, u.Position[0]), u.Position[1]), u.Velocity[0]), u.Velocity[1])
	b = putFloat(putFloat(putFloat(b, u.Ellipse[0]), u.Ellipse[1]), u.Ellipse[2])
	if shape&updateThird != 0 {
		b = putFloat(putFloat(b, u.Position[2]), u.Velocity[2])
	}
	if shape&updateInnovation != 0 {
		b = putFloat(putFloat(b, u.NIS), u.Information)
	}
	if shape&updateCovariance != 0 {
		for _, v := range u.Covariance {
			b = putFloat(b, v)
		}
	}
	e.buf, e.time = b, u.Time
	e.count++
}

// eitherSet compares bits, so that a negative zero is kept.
func eitherSet(a, b float64) bool { return math.Float64bits(a)|math.Float64bits(b) != 0 }

// Updates appends the records of a frame of [KindUpdates] to us. Their names
// share one new allocation. After an error us is as it was.
func (f *Frame) Updates(us []tracker.Update) ([]tracker.Update, error) {
	var c cursor
	if err := c.open(f, KindUpdates, minUpdateSize); err != nil {
		return us, err
	}
	all := slices.Grow(us, f.Count)[:len(us)+f.Count]
	var time int64
	var sensor string
	var room []float64 // for covariances
	n := 0
	for ; n < f.Count && !c.short; n++ {
		u := &all[len(us)+n]
		if shape := c.update(u, time, sensor); shape&updateCovariance != 0 {
			if len(room) == 0 {
				room = make([]float64, (f.Count-n)*triangleNumbers)
			}
			u.Covariance, room = room[:triangleNumbers:triangleNumbers], room[triangleNumbers:]
			for i := range u.Covariance {
				u.Covariance[i] = c.float()
			}
		}
		time, sensor = u.Time, u.Sensor
	}
	if err := c.finish(n); err != nil {
		return us, err
	}
	return all, nil
}

// update reads all of a record but its covariance, and returns its second byte.
func (c *cursor) update(u *tracker.Update, time int64, sensor string) byte {
	state, shape := c.byte(), c.byte()
	*u = tracker.Update{}
	u.Status, u.Gate, u.Motion = tracker.Status(state&7), tracker.Gate(state>>3&3), tracker.Motion(state>>5)
	u.Frame, u.HasVertical = tracker.Frame(shape&3), shape&updateVertical != 0
	u.Time, u.Track = time+c.varint(), c.name()
	if shape&updateSensor != 0 {
		sensor = c.name()
	}
	u.Sensor = sensor
	if shape&updateLabel != 0 {
		u.Label = c.name()
	}
	u.Position[0], u.Position[1], u.Velocity[0], u.Velocity[1] = c.float(), c.float(), c.float(), c.float()
	u.Ellipse = [3]float64{c.float(), c.float(), c.float()}
	if shape&updateThird != 0 {
		u.Position[2], u.Velocity[2] = c.float(), c.float()
	}
	if shape&updateInnovation != 0 {
		u.NIS, u.Information = c.float(), c.float()
	}
	return shape
}
