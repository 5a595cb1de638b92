package calendar

import (
	"bytes"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/comma"
	"github.com/trackline/trackline/pipeline/internal/scalar"
)

// A Stamp is a time that was written as text.
type Stamp struct {
	Time  int64 // Unix nanoseconds
	Zoned bool  // false if the text named no zone, and UTC was assumed
}

// In returns the time of s, reading it in zone if it named none. Nil is UTC.
func (s Stamp) In(zone *time.Location) int64 {
	if s.Zoned || zone == nil {
		return s.Time
	}
	t := time.Unix(0, s.Time).UTC()
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone).UnixNano()
}

var layouts = [...]struct {
	text  string
	zoned bool
}{
	{time.RFC3339, true},
	{"2006-01-02T15:04:05", false},
	{"2006-01-02T15:04:05Z0700", true},
	{"2006-01-02T15:04:05Z07", true},
	{"2006-01-02T15:04:05 Z07:00", true},
	{"2006-01-02T15:04:05 Z0700", true},
	{"2006-01-02T15:04:05 UTC", true},
	{"20060102T150405Z", true},
}

// ParseDate reads a date and time that start with the year, as in RFC 3339. A
// space may stand for the T, slashes for the dashes, and the zone may be left out.
func ParseDate(text []byte) (Stamp, bool) {
	var room [48]byte
	if len(text) < len("20060102T150405Z") || len(text) > len(room) {
		return Stamp{}, false
	}
	s := append(room[:0], text...)
	if s[4] == '/' && s[7] == '/' {
		s[4], s[7] = '-', '-'
	}
	if s[10] == ' ' || s[10] == ',' || s[10] == 't' {
		s[10] = 'T'
	}
	if s[len(s)-1] == 'z' {
		s[len(s)-1] = 'Z'
	}
	for _, layout := range layouts {
		if t, err := time.Parse(layout.text, string(s)); err == nil {
			return Stamp{t.UnixNano(), layout.zoned}, t.Year() >= 1700 && t.Year() < 2250
		}
	}
	return Stamp{}, false
}

// ParseUnix reads Unix seconds with an optional fraction, milliseconds or
// microseconds. It knows them by their length, which holds from 2001 to 2096.
func ParseUnix(text []byte) (int64, bool) {
	whole, fraction, pointed := bytes.Cut(text, []byte{'.'})
	if !pointed && (len(whole) == 13 || len(whole) == 16) {
		whole, fraction = whole[:10], whole[10:]
	}
	if len(whole) != 10 || whole[0] < '1' || whole[0] > '3' {
		return 0, false
	}
	rest, ok := comma.Digits(whole[1:])
	nanos, fine := Fraction(fraction)
	return (int64(whole[0]-'0')*1e9+int64(rest))*1e9 + nanos, ok && fine
}

// Fraction reads the digits after the point of a number of seconds, as nanoseconds.
func Fraction(digits []byte) (int64, bool) {
	nanos, rest := scalar.Fraction(digits)
	return nanos, len(rest) == 0
}

// FindStamp returns the time in what a logger wrote before or after a
// receiver's line, such as "[2024-05-01 12:00:00] " or ",station7,1714564800".
func FindStamp(text []byte) (Stamp, bool) {
	for part := range bytes.FieldsFuncSeq(text, separates) {
		part = bytes.Trim(part, " :>-")
		if s, ok := ParseDate(part); ok {
			return s, true
		}
		for word := range bytes.FieldsSeq(part) {
			if t, ok := ParseUnix(word); ok {
				return Stamp{t, true}, true
			}
			if s, ok := ParseDate(word); ok {
				return s, true
			}
		}
	}
	return Stamp{}, false
}

func separates(c rune) bool {
	switch c {
	case ',', ';', '\t', '|', '[', ']', '(', ')', '"':
		return true
	}
	return false
}
