package tracker

import "math"

// Status is the stage of a track's life.
type Status uint8

// The stages of a track's life.
const (
	Tentative Status = iota + 1 // not yet known to be real
	Confirmed
	Coasting // confirmed, but predicted: its last measurement was missed or rejected
	Deleted  // ended; this is its last update
)

// String returns the status as JSON and CSV spell it.
func (s Status) String() string {
	return spell(uint8(s), "", "tentative", "confirmed", "coasting", "deleted")
}

// Gate says what became of the measurement behind an update. The zero Gate
// means that there was none.
type Gate uint8

// The verdicts of the gate.
const (
	GateAccepted Gate = iota + 1 // used, as a first fix is
	GateRejected                 // not used; the update carries the prediction
	GateReset                    // used, by moving the track to it
)

// String returns the verdict as JSON and CSV spell it.
func (g Gate) String() string { return spell(uint8(g), "", "accepted", "rejected", "reset") }

// Motion is the kind of motion that explains a track best. It is zero under a
// single model.
type Motion uint8

// The kinds of motion.
const (
	Still Motion = iota + 1
	Cruising
	Manoeuvring
)

// String returns the motion as JSON spells it.
func (m Motion) String() string { return spell(uint8(m), "", "still", "cruising", "manoeuvring") }

func spell(i uint8, names ...string) string {
	if int(i) < len(names) {
		return names[i]
	}
	return "unknown"
}

// An Update is the state of one track at one time.
type Update struct {
	Time   int64 // Unix nanoseconds
	Track  string
	Label  string
	Sensor string

	Status      Status
	Gate        Gate
	Motion      Motion
	Frame       Frame // of Position: Geodetic or Flat
	HasVertical bool  // Position[2] and Velocity[2] are estimated

	Position [3]float64
	Velocity [3]float64 // east, north, up in m/s
	// Ellipse is the covariance of the horizontal position in m²: east-east,
	// east-north, north-north.
	Ellipse [3]float64
	// NIS is the measurement's normalised innovation squared, and Information
	// the nats gained from it. Both are zero where Gate is.
	NIS, Information float64

	// Covariance is nil unless [OutputConfig.Covariance] is set. It is then the
	// 21 numbers of the lower triangle, row by row, of the covariance of east,
	// north, up and their rates. The vertical ones are zero without HasVertical.
	Covariance []float64
}

// Speed returns the horizontal speed in m/s.
func (u *Update) Speed() float64 {
	return math.Sqrt(u.Velocity[0]*u.Velocity[0] + u.Velocity[1]*u.Velocity[1])
}

// Course returns the direction of motion in degrees clockwise from north, from
// 0 up to but not including 360.
func (u *Update) Course() float64 {
	if u.Velocity[0] == 0 && u.Velocity[1] == 0 {
		return 0
	}
	c := math.Atan2(u.Velocity[0], u.Velocity[1]) * (180 / math.Pi)
	if c <= 0 {
		c += 360
	}
	if c >= 360 {
		return 0
	}
	return c
}

// Sigma returns the position's error in metres on each horizontal axis: the
// root of the mean of the two variances.
func (u *Update) Sigma() float64 { return math.Sqrt((u.Ellipse[0] + u.Ellipse[2]) / 2) }
