package scalar

import (
	"encoding/binary"
	"math"
	"time"
)

// NoTime is the time of a measurement whose source gave it none.
const NoTime = math.MinInt64

// Powers of ten from a unit of Unix time to nanoseconds, for [ParseScaled].
const (
	Seconds      = 9
	Milliseconds = 6
	Microseconds = 3
	Nanoseconds  = 0
)

// ParseScaled returns the decimal number in b times 10^scale, rounded to an
// integer with no other loss: a float64 holds today's Unix time only to 240 ns.
// It fails if b is no number or the result does not fit.
func ParseScaled(b []byte, scale int) (int64, bool) {
	negative := len(b) > 0 && b[0] == '-'
	if negative || len(b) > 0 && b[0] == '+' {
		b = b[1:]
	}
	var n uint64
	i, digits, fraction := 0, 0, false
	dropped := byte(0) // the first digit that n had no room for
	for ; i < len(b); i++ {
		d := b[i] - '0'
		if d > 9 {
			if b[i] != '.' || fraction {
				break
			}
			fraction = true
			continue
		}
		digits++
		if n < 1e18 {
			n = n*10 + uint64(d)
		} else {
			scale++
			if dropped == 0 {
				dropped = b[i]
			}
		}
		if fraction {
			scale--
		}
	}
	exponent, ok := parseExponent(b[i:])
	if !ok || digits == 0 {
		return 0, false
	}
	if n, ok = shift(n, scale+exponent, dropped >= '5'); negative {
		return -int64(n), ok
	}
	return int64(n), ok
}

func parseExponent(b []byte) (int, bool) {
	if len(b) == 0 {
		return 0, true
	}
	if len(b) < 2 || b[0]|0x20 != 'e' {
		return 0, false
	}
	sign, digits := 1, b[1:]
	if b[1] == '-' {
		sign = -1
	}
	if b[1] == '-' || b[1] == '+' {
		digits = b[2:]
	}
	e := 0
	for _, c := range digits {
		if c-'0' > 9 {
			return 0, false
		}
		e = min(e*10+int(c-'0'), 1<<24)
	}
	return sign * e, len(digits) > 0
}

// shift returns n·10^scale, rounded. roundUp says that n itself was cut short
// by a half or more.
func shift(n uint64, scale int, roundUp bool) (uint64, bool) {
	switch {
	case n == 0 || scale < -19:
		return 0, true
	case scale > 18:
		return 0, false
	case scale > 0:
		return n * uint64(powers[scale]), float64(n)*powers[scale] < 9.2e18
	case scale < 0:
		n = (n/uint64(powers[-scale-1]) + 5) / 10
	case roundUp:
		n++
	}
	return n, n < 9.2e18
}

// ParseRFC3339 is [TimeParser.Parse] for a single time.
func ParseRFC3339(b []byte) (t int64, zoned, ok bool) { return new(TimeParser).Parse(b) }

// A TimeParser reads RFC 3339. It remembers the last minute, which the next time
// will mostly share. Its zero value is ready.
type TimeParser struct {
	minute [16]byte // 2024-05-01T12:00
	start  int64
}

// Parse reads a time such as 2024-05-01T12:00:00.25+02:00 as Unix nanoseconds.
// The T may be a space. Without a zone the time is read as UTC, and zoned is false.
func (p *TimeParser) Parse(b []byte) (t int64, zoned, ok bool) {
	if len(b) < 19 || b[16] != ':' || b[0] == 0 {
		return 0, false, false
	}
	if [16]byte(b) != p.minute && !p.parseMinute(b) {
		return 0, false, false
	}
	second := two(b[17], b[18])
	if second > 60 {
		return 0, false, false
	}
	t = p.start + int64(second)*1e9
	rest := b[19:]
	if len(rest) > 1 && rest[0] == '.' && rest[1]-'0' <= 9 {
		var fraction int64
		fraction, rest = Fraction(rest[1:])
		t += fraction
	}
	switch {
	case len(rest) == 0:
		return t, false, true
	case len(rest) == 1:
		return t, true, rest[0]|0x20 == 'z'
	}
	offset, ok := ParseOffset(rest)
	return t - offset, true, ok
}

func (p *TimeParser) parseMinute(b []byte) bool {
	if b[4] != '-' || b[7] != '-' || b[10]|0x20 != 't' && b[10] != ' ' || b[13] != ':' {
		return false
	}
	midnight, ok := Date(two(b[0], b[1])*100+two(b[2], b[3]), two(b[5], b[6]), two(b[8], b[9]))
	hour, minute := two(b[11], b[12]), two(b[14], b[15])
	if ok = ok && hour < 24 && minute < 60; ok {
		p.minute, p.start = [16]byte(b), midnight+int64(hour*60+minute)*60e9
	}
	return ok
}

// Fraction reads the digits after a second's decimal point as nanoseconds, and
// returns what follows them.
func Fraction(b []byte) (nanoseconds int64, rest []byte) {
	i := 0
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		if i < 9 {
			nanoseconds = nanoseconds*10 + int64(b[i]-'0')
		}
	}
	return nanoseconds * lastDigit[min(i, 9)], b[i:]
}

// lastDigit holds the nanoseconds in the last digit of a fraction of each length.
var lastDigit = [...]int64{0, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}

// ParseOffset reads a zone such as +02:00, +0200, +02 or +2 as nanoseconds east of UTC.
func ParseOffset(b []byte) (int64, bool) {
	var hour, minute int
	switch {
	case len(b) == 2:
		hour = two('0', b[1])
	case len(b) == 3:
		hour = two(b[1], b[2])
	case len(b) == 5 && b[2] == ':':
		hour, minute = two('0', b[1]), two(b[3], b[4])
	case len(b) == 5, len(b) == 6 && b[3] == ':':
		hour, minute = two(b[1], b[2]), two(b[len(b)-2], b[len(b)-1])
	default:
		return 0, false
	}
	offset := int64(hour*60+minute) * 60e9
	if b[0] == '-' {
		offset = -offset
	}
	return offset, (b[0] == '+' || b[0] == '-') && hour < 24 && minute < 60
}

// two reads two digits. Anything else gives a number too large for any part of a time.
func two(a, b byte) int {
	if a-'0' > 9 || b-'0' > 9 {
		return 1e6
	}
	return int(a-'0')*10 + int(b-'0')
}

var daysBefore = [...]int{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// Date returns the UTC midnight that begins a day, in Unix nanoseconds. It fails
// for a day that the calendar lacks or that nanoseconds cannot count.
func Date(year, month, day int) (int64, bool) {
	if year < 1679 || year > 2260 || month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	days, length := daysBefore[month-1], daysBefore[month]-daysBefore[month-1]
	if year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		if month == 2 {
			length++
		} else if month > 2 {
			days++
		}
	}
	past := year - 1
	const daysTo1970 = 719162
	days += past*365 + past/4 - past/100 + past/400 - daysTo1970 + day - 1
	return int64(days) * 86400e9, day <= length
}

// AppendTime appends Unix nanoseconds in RFC 3339, in UTC, with as many digits
// as they have.
func AppendTime(b []byte, t int64) []byte {
	at := time.Unix(0, t).UTC()
	year, month, day := at.Date()
	hour, minute, second := at.Clock()
	var d, c [8]byte
	binary.LittleEndian.PutUint64(d[:], eightDigits(uint64(year*1e4+int(month)*100+day)))
	binary.LittleEndian.PutUint64(c[:], eightDigits(uint64(hour*1e4+minute*100+second)))
	b = append(b, d[0], d[1], d[2], d[3], '-', d[4], d[5], '-', d[6], d[7], 'T', c[2], c[3], ':', c[4], c[5], ':', c[6], c[7])
	if ns := uint64(at.Nanosecond()); ns != 0 {
		b = binary.LittleEndian.AppendUint64(append(b, '.', byte('0'+ns/1e8)), eightDigits(ns%1e8))
		for b[len(b)-1] == '0' {
			b = b[:len(b)-1]
		}
	}
	return append(b, 'Z')
}
