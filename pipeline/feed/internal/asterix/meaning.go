package asterix

import (
	"bytes"
	"math"

	"github.com/trackline/trackline/pipeline/feed/internal/units"
)

// A record is what the items of one record say.
type record struct {
	has       has
	source    uint16 // SAC and SIC
	ticks     int64  // of 1/128 s since midnight; with hasTruncatedTime, the low 16 bits
	address   uint32
	track     uint16
	callSign  [8]byte
	geodetic  [2]float64 // degrees
	polar     [2]float64 // metres, degrees
	cartesian [2]float64 // metres
	height    float64    // metres
	speed     float64    // m/s
	course    float64    // degrees
	site      [3]float64
}

// has is the set of the things that a record says.
type has uint32

const (
	hasSource has = 1 << iota
	hasDescriptor
	hasType
	hasTime
	hasTruncatedTime
	hasAddress
	hasTrack
	hasCallSign
	hasGeodetic
	hasPolar
	hasCartesian
	hasHeight
	hasVelocity
	hasSite
	isService
	isNorthMarker
	isTrack
	isUndetected // the radar's tracker reports it, though this scan did not see it
)

// A meaning adds the bytes of one item to a record.
type meaning func(r *record, b []byte)

func unsigned(b []byte) int64 {
	var v int64
	for _, c := range b {
		v = v<<8 | int64(c)
	}
	return v
}

// signed returns the low bits of b as a two's complement number.
func signed(b []byte, bits int) float64 { return float64(unsigned(b) << (64 - bits) >> (64 - bits)) }

// pair returns the two halves of b as signed numbers of the given unit.
func pair(b []byte, unit float64) [2]float64 {
	n := len(b) / 2
	return [2]float64{signed(b[:n], 8*n) * unit, signed(b[n:], 8*n) * unit}
}

func degrees(b []byte) float64 { return float64(unsigned(b)) * 360 / 65536 }

// bearing returns the direction of a vector, in degrees clockwise from north.
func bearing(v [2]float64) float64 { return math.Mod(math.Atan2(v[0], v[1])*180/math.Pi+360, 360) }

func source(r *record, b []byte) { r.source, r.has = uint16(unsigned(b)), r.has|hasSource }

func address(r *record, b []byte) { r.address, r.has = uint32(unsigned(b)), r.has|hasAddress }

func descriptor(r *record, _ []byte) { r.has |= hasDescriptor }

func plotOrTrack(r *record, b []byte) {
	r.has |= hasDescriptor
	if b[0]&0x80 != 0 {
		r.has |= isTrack
	}
	if b[0]&0x30 == 0 {
		r.has |= isUndetected
	}
}

func detection(r *record, b []byte) {
	if b[0]>>5 == 0 {
		r.has |= isUndetected
	}
}

func serviceType(r *record, b []byte) {
	r.has |= hasType | isService
	if b[0] == 1 {
		r.has |= isNorthMarker
	}
}

func surfaceType(r *record, b []byte) {
	if b[0] != 1 {
		r.has |= isService
	}
}

func timeOfDay(r *record, b []byte) {
	if r.has&hasTime == 0 {
		r.ticks, r.has = unsigned(b), r.has|hasTime
	}
}

func truncatedTime(r *record, b []byte) { r.ticks, r.has = unsigned(b), r.has|hasTruncatedTime }

func trackNumber(bits int) meaning {
	return func(r *record, b []byte) { r.track, r.has = uint16(unsigned(b)&(1<<bits-1)), r.has|hasTrack }
}

// geodetic reads latitude and longitude, of which halfTurn counts are 180°.
func geodetic(halfTurn float64) meaning {
	return func(r *record, b []byte) { r.geodetic, r.has = pair(b, 180/halfTurn), r.has|hasGeodetic }
}

func cartesian(metres float64) meaning {
	return func(r *record, b []byte) { r.cartesian, r.has = pair(b, metres), r.has|hasCartesian }
}

func polar(metres float64) meaning {
	return func(r *record, b []byte) {
		r.polar, r.has = [2]float64{float64(unsigned(b[:2])) * metres, degrees(b[2:])}, r.has|hasPolar
	}
}

func site(r *record, b []byte) {
	if at := pair(b[2:], 180.0/(1<<23)); at != [2]float64{} && math.Abs(at[0]) <= 90 {
		r.site, r.has = [3]float64{at[0], at[1], signed(b[:2], 16)}, r.has|hasSite
	}
}

// setHeight takes a height unless it is outside what the specifications allow,
// which is how senders say that they have none.
func (r *record) setHeight(feet float64) {
	if feet >= -1500 && feet <= 150_000 {
		r.height, r.has = feet*units.Foot, r.has|hasHeight
	}
}

func geometricHeight(r *record, b []byte) { r.setHeight(signed(b, 16) * 6.25) }

func measuredHeight(r *record, b []byte) { r.setHeight(signed(b, 14) * 25) }

// flightLevel reads a pressure altitude, which stands in for a missing height.
func flightLevel(bits int) meaning {
	return func(r *record, b []byte) {
		if r.has&hasHeight == 0 {
			r.setHeight(signed(b, bits) * 25)
		}
	}
}

// modeC reads a transponder's flight level, unless it is flagged as not
// validated or garbled.
func modeC(r *record, b []byte) {
	if b[0]&0xC0 == 0 {
		r.setHeight(signed(b, 14) * 25)
	}
}

func groundVector(r *record, b []byte) {
	if b[0]&0x80 == 0 { // else past the range of the field
		r.speed, r.course = float64(unsigned(b[:2]))*units.NauticalMile/(1<<14), degrees(b[2:])
		r.has |= hasVelocity
	}
}

func velocity(r *record, b []byte) {
	v := pair(b, 0.25)
	r.speed, r.course, r.has = math.Hypot(v[0], v[1]), bearing(v), r.has|hasVelocity
}

// callSign reads the eight six-bit characters that end b.
func callSign(r *record, b []byte) {
	var text [8]byte
	for i, bits := 0, unsigned(b[len(b)-6:]); i < len(text); i++ {
		if text[i] = byte(bits >> (42 - 6*i) & 63); text[i] >= 1 && text[i] <= 26 {
			text[i] += 'A' - 1
		}
	}
	plannedCallSign(r, text[:])
}

// plannedCallSign reads plain text. The first sound call sign of a record is kept.
func plannedCallSign(r *record, b []byte) {
	b = bytes.Trim(b, " \x00")
	garbled := bytes.ContainsFunc(b, func(c rune) bool { return c != ' ' && (c < '0' || c > '9') && (c < 'A' || c > 'Z') })
	if len(b) > 0 && !garbled && r.has&hasCallSign == 0 {
		copy(r.callSign[:], b)
		r.has |= hasCallSign
	}
}

// part gives a meaning to one part of a compound item.
func part(s *shape, index int, m meaning) meaning {
	return func(r *record, b []byte) {
		_, _ = s.walk(b, func(i int, data []byte) { // b has been walked once without error
			if i == index {
				m(r, data)
			}
		})
	}
}
