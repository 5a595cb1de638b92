// Package comma reads the comma-separated fields of receivers' text lines.
package comma

import (
	"bytes"
	"fmt"
	"strconv"
)

// A List is the fields of one line. Its methods keep the first error, so that
// a decoder reads all its fields and then checks once.
type List struct {
	fields [][]byte
	Err    error
}

// Split makes l the fields of line, which it goes on referring to.
func (l *List) Split(line []byte) {
	l.fields, l.Err = l.fields[:0], nil
	for f := range bytes.SplitSeq(line, []byte{','}) {
		l.fields = append(l.fields, bytes.TrimSpace(f))
	}
}

// Len returns the number of fields.
func (l *List) Len() int { return len(l.fields) }

// Text returns field i, which is empty past the end of the line.
func (l *List) Text(i int) []byte {
	if i >= len(l.fields) {
		return nil
	}
	return l.fields[i]
}

// Letter returns the first byte of field i, or 0.
func (l *List) Letter(i int) byte {
	if f := l.Text(i); len(f) > 0 {
		return f[0]
	}
	return 0
}

// Fail records that field i, called name, is not what is wanted.
func (l *List) Fail(i int, name, want string) {
	if l.Err == nil {
		l.Err = fmt.Errorf("%s: %.40q is not %s", name, l.Text(i), want)
	}
}

// Number returns field i as a decimal number, and whether there is one.
func (l *List) Number(i int, name string) (float64, bool) {
	f := l.Text(i)
	if len(f) == 0 {
		return 0, false
	}
	v, ok := Decimal(f)
	if !ok {
		l.Fail(i, name, "a number")
	}
	return v, ok
}

// Integer returns field i, which must be a whole number from lo to hi.
func (l *List) Integer(i int, name string, lo, hi int) int {
	v, ok := Digits(l.Text(i))
	if !ok || v < lo || v > hi {
		l.Fail(i, name, fmt.Sprintf("a whole number from %d to %d", lo, hi))
		return lo
	}
	return v
}

// Decimal reads a number that has only a sign, digits and a point: no exponent,
// NaN or infinity, which no receiver means.
func Decimal(text []byte) (float64, bool) {
	for _, c := range text {
		if (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(string(text), 64)
	return v, err == nil
}

// Digits reads one to nine decimal digits.
func Digits(text []byte) (int, bool) {
	v := 0
	for _, c := range text {
		if c < '0' || c > '9' {
			return 0, false
		}
		v = v*10 + int(c-'0')
	}
	return v, len(text) > 0 && len(text) <= 9
}
