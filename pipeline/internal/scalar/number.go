// Package scalar reads and writes the numbers, times and names of the text
// formats, without allocating.
package scalar

import (
	"encoding/binary"
	"math"
	"strconv"
)

// powers holds the powers of ten that a float64 represents exactly.
var powers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// ParseFloat reads a decimal number, with an optional sign and exponent, to the
// nearest float64. Words such as NaN, and hexadecimal, are not numbers. A number
// that is too large is infinite.
func ParseFloat(b []byte) (float64, bool) {
	if v, n := PlainFloat(b); n == len(b) && n > 0 {
		return v, true
	}
	return parseLongFloat(b)
}

// PlainFloat reads the number that b begins with, as far as it is a minus, digits
// and a point, and returns its length: zero if there is none.
func PlainFloat(b []byte) (v float64, n int) {
	if len(b) > 0 && b[0] == '-' {
		n = 1
	}
	start := n
	var mantissa uint64
	for ; uint(n) < uint(len(b)); n++ {
		d := uint64(b[n]) - '0'
		if d > 9 {
			break
		}
		mantissa = mantissa*10 + d
	}
	digits, decimals := n-start, 0
	if uint(n) < uint(len(b)) && b[n] == '.' {
		point := n + 1
		for n = point; uint(n) < uint(len(b)); n++ {
			d := uint64(b[n]) - '0'
			if d > 9 {
				break
			}
			mantissa = mantissa*10 + d
		}
		decimals = n - point
	}
	if uint(digits+decimals-1) >= 19 || mantissa > 1<<53 {
		return longPrefix(b[:n])
	}
	// Both operands are exact, so the quotient is correctly rounded.
	if v = float64(int64(mantissa)) / powers[decimals]; start == 1 {
		v = -v
	}
	return v, n
}

func longPrefix(b []byte) (float64, int) {
	if len(b) > len("-.") {
		v, _ := strconv.ParseFloat(string(b), 64) // it can only overflow, to infinity
		return v, len(b)
	}
	return 0, 0
}

func parseLongFloat(b []byte) (float64, bool) {
	for _, c := range b {
		if c-'0' > 9 && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(string(b), 64)
	return v, err == nil || math.IsInf(v, 0)
}

// AppendFixed appends v rounded to between 1 and 8 decimals. A value that rounds
// to zero has no sign.
func AppendFixed(b []byte, v float64, decimals int) []byte {
	scaled := math.Abs(v) * powers[decimals]
	if !(scaled < 1e15) {
		return strconv.AppendFloat(b, v, 'f', decimals, 64)
	}
	n := uint64(int64(math.RoundToEven(scaled)))
	if v < 0 && n != 0 {
		b = append(b, '-')
	}
	var text [16]byte
	binary.LittleEndian.PutUint64(text[8:], eightDigits(n%1e8))
	first := 8
	if n >= 1e8 || decimals == 8 {
		binary.LittleEndian.PutUint64(text[:], eightDigits(n/1e8))
		first = 0
	}
	point := len(text) - decimals
	for first < point-1 && text[first] == '0' {
		first++
	}
	b = append(append(b, text[first:point]...), '.')
	return append(b, text[point:]...)
}

// eightDigits spells n < 1e8 in ASCII, first digit in the lowest byte. It halves
// the number three times, dividing all the parts in one multiplication.
func eightDigits(n uint64) uint64 {
	fours := n/1e4 | n%1e4<<32
	high := fours * 10486 >> 20 & 0x7f_0000007f // each part / 100
	twos := high | (fours-high*100)<<16
	high = twos * 103 >> 10 & 0x000f_000f_000f_000f // each part / 10
	return high | (twos-high*10)<<8 | 0x30303030_30303030
}

// AppendExact appends the shortest text that reads back as v.
func AppendExact(b []byte, v float64) []byte {
	if a := math.Abs(v); a != 0 && (a < 1e-6 || a >= 1e21) {
		return strconv.AppendFloat(b, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, v, 'f', -1, 64)
}

// Decimals in the text of a track update: about a millimetre for latitude and
// longitude, and a tenth of one for the rest.
const (
	DegreeDecimals = 8
	Decimals       = 4
)

// RoundCourse returns zero for a course that would be written as 360.
func RoundCourse(degrees float64) float64 {
	if degrees >= 359.99995 {
		return 0
	}
	return degrees
}
