// Package filter estimates the motion of identified targets. It knows positions,
// their errors and the seconds between them, but no names and no clocks.
//
// A track rests in a row of numbers. A [Wave] gathers many rows into tiles, runs
// the vector kernels and scatters them back. What is rare, such as a start or a
// speed limit, is done to one row at a time by a [Model].
package filter

import (
	"unsafe"

	"github.com/trackline/trackline/tracker/geo"
	"github.com/trackline/trackline/tracker/internal/kernel"
)

// Kind names a motion model.
type Kind uint8

// The motion models.
const (
	Auto Kind = iota
	CV
	CA
)

// Settings are the same for every track of a [Model].
type Settings struct {
	Kind            Kind
	Q               float64    // CV, CA: spectral density of the process noise
	MaxSpeed        float64    // m/s; the speed that a start or a jump is judged by
	HoldSpeed       bool       // also hold every estimate to MaxSpeed
	MaxAcceleration float64    // m/s²; zero if not known
	Gates           [4]float64 // the greatest NIS, by the measurement's dimension
	Robust          bool       // weigh outliers down instead of rejecting them
}

// A Fix is one measured position.
type Fix struct {
	Dt       float64        // seconds since the track's last fix, used or not
	Position [3]float64     // latitude, longitude, altitude; or east, north, up
	R        geo.Covariance // on true east, north, up

	Geodetic, Vertical  bool
	Guessed             bool // R is a default, which Auto may raise
	HasSpeed, HasCourse bool
	HasRate             bool

	Speed, Course float64 // m/s, degrees
	// Rate is the speed away from a fixed sensor, from which the fix lies at Offset.
	Rate, RateVariance float64
	Offset             [3]float64
}

// A Result is a track's estimate after a step, on true east, north, up.
type Result struct {
	Position, Velocity [3]float64
	Ellipse            [3]float64
	NIS, Information   float64
	// Dimension is the number of coordinates behind NIS. It is zero at a start,
	// where there is no prediction to compare with.
	Dimension int
	Mode      Mode
	Used      bool // the fix moved the track
	Outlier   bool // the fix lay outside the gate, so at most a robust update used it
}

// Sound reports whether the estimate is finite and has a positive variance.
func (r *Result) Sound() bool {
	sum := r.Position[0] + r.Position[1] + r.Position[2] + r.Velocity[0] + r.Velocity[1] + r.Velocity[2] + r.Ellipse[0] + r.Ellipse[2] + r.NIS
	return sum-sum == 0 && r.Ellipse[0] > 0 && r.Ellipse[2] > 0
}

// Mode is the kind of motion that is most probable, or zero under a single model.
type Mode uint8

// The kinds of motion.
const (
	Still Mode = iota + 1
	Cruising
	Manoeuvring
)

// A Head is the part of a track that no kernel holds in a tile.
type Head struct {
	Anchor [2]float64 // latitude and longitude of the origin of the track's plane
	// Waited is the seconds since the first fix, until the track is Moving.
	Waited float64

	Geodetic, Vertical bool
	Moving             bool  // it has had fixes at two times, and so has a velocity
	NoiseLevel         uint8 // how far a guessed R is raised
	NoiseRun           uint8 // fixes in a row that were further off than expected
	HeightMisses       uint8 // heights in a row that failed their own gate
}

const headWords = int(unsafe.Sizeof(Head{}) / 8)

// A Track is a view of one row: a [Head], and then the model's numbers. It is
// small enough for the compiler to keep in registers.
type Track struct {
	*Head
	size int32
}

func (t Track) first() *float64 { return (*float64)(unsafe.Add(unsafe.Pointer(t.Head), 8*headWords)) }

func (t Track) numbers() []float64 { return unsafe.Slice(t.first(), t.size) }

// At returns the track in a row of at least [Model.Words] numbers.
func At(row []float64) Track {
	return Track{(*Head)(unsafe.Pointer(&row[0])), int32(len(row) - headWords)}
}

// CopyFrom makes t the same as another track of its model.
func (t Track) CopyFrom(o Track) {
	*t.Head = *o.Head
	copy(t.numbers(), o.numbers())
}

var wgs84 = kernel.Ellipsoid{Radius: geo.SemiMajorAxis, EccentricitySquared: geo.Flattening * (2 - geo.Flattening)}

// A Model steps tracks under one set of [Settings]. It is not for concurrent use.
type Model struct {
	Settings
	level, tall layout // of a track without a height, and with one
	bank        kernel.BankParams
	solo        Wave     // for one track at a time
	scratch     Gaussian // here, so that passing it to a function allocates nothing
}

// New returns the model with these settings.
func New(s Settings) *Model {
	m := &Model{Settings: s}
	m.level, m.tall = layouts(s.Kind)
	m.bank = kernel.BankParams{MaxSpeed: s.MaxSpeed, MaxAbrupt: 100}
	if s.MaxAcceleration > 0 {
		m.bank.MinAbrupt, m.bank.MaxAbrupt = s.MaxAcceleration/2, s.MaxAcceleration
	}
	m.solo = *m.NewWave(1)
	return m
}

// Words returns the length of a track's row.
func (m *Model) Words() int { return headWords + m.tall.size() }

// WordsFor returns how much of its row a track uses, with or without a height.
func (m *Model) WordsFor(vertical bool) int {
	if vertical {
		return m.Words()
	}
	return headWords + m.level.size()
}

// Numbers returns those of t's numbers that are in use.
func (m *Model) Numbers(t Track) []float64 { return t.numbers()[:m.layout(t).size()] }

func (m *Model) layout(t Track) *layout {
	if t.Vertical {
		return &m.tall
	}
	return &m.level
}
