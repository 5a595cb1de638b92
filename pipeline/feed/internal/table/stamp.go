package table

import (
	"bytes"
	"regexp"

	"github.com/trackline/trackline/pipeline/internal/scalar"
)

// A stamp is a written time, taken apart.
type stamp struct {
	before, after []byte // the date, which may stand on both sides of the clock
	ofDay         int64  // nanoseconds
	offset        int64  // nanoseconds east of UTC, if zoned
	hasClock      bool
	zoned         bool
	zoneName      []byte // an abbreviation that is not in zoneHours
}

// zoneHours holds the abbreviations that have one meaning. CST, IST and BST have several.
var zoneHours = map[string]int64{
	"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3,
	"MSK": 3, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PDT": -7,
}

// clockWithoutColons matches the time in 20160112T130211Z and 12.1.2016 13.02.11.
var clockWithoutColons = regexp.MustCompile(`(\d[T_ ])(?:(\d\d)(\d\d)(\d\d)|(\d\d?)[.-](\d\d)[.-](\d\d))(\D|$)`)

func splitStamp(cell []byte) (s stamp, ok bool) {
	const longest = 100
	if len(cell) > longest {
		return s, false
	}
	start := findClock(cell)
	if start < 0 {
		cell = clockWithoutColons.ReplaceAll(cell, []byte("$1$2$5:$3$6:$4$7$8"))
		if start = findClock(cell); start < 0 {
			return stamp{before: cell}, true
		}
	}
	s.before, s.hasClock = bytes.TrimRight(cell[:start], " ,:_-"), true
	if n := len(s.before); n > 1 && s.before[n-1]|0x20 == 't' && s.before[n-2]-'0' <= 9 {
		s.before = s.before[:n-1]
	}
	hour, rest := leadingNumber(cell[start:])
	minute, rest := leadingNumber(rest[1:])
	second := 0
	if len(rest) > 1 && rest[0] == ':' && rest[1]-'0' <= 9 {
		second, rest = leadingNumber(rest[1:])
		if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',' || rest[0] == ':') && rest[1]-'0' <= 9 {
			s.ofDay, rest = scalar.Fraction(rest[1:])
		}
	} else if len(rest) > 0 && rest[0] == '.' { // 02:11.2 is what a spreadsheet leaves of a time: it has no hour
		return s, false
	}
	hour, ok = s.readWords(rest, hour)
	s.ofDay += int64(hour*3600+minute*60+second) * 1e9
	return s, ok && minute < 60 && second <= 60 && (hour < 24 || s.ofDay == 86400e9)
}

// readWords reads what follows the clock: am or pm, a zone, and the rest of the
// date. It returns the hour of the day.
func (s *stamp) readWords(rest []byte, hour int) (int, bool) {
	rest = bytes.ReplaceAll(rest, []byte("\u202f"), []byte(" "))
	for {
		if rest = bytes.TrimLeft(rest, " ,"); len(rest) == 0 || s.zoned && (rest[0] == '(' || rest[0] == '[') {
			return hour, true
		}
		n := 1
		for n < len(rest) && rest[n] > ' ' && !bytes.ContainsAny(rest[n:n+1], "+-,([") {
			n++
		}
		word := bytes.ToUpper(bytes.ReplaceAll(rest[:n], []byte("."), nil))
		hours, isZone := zoneHours[string(word)]
		switch {
		case string(word) == "AM" || string(word) == "PM":
			if hour > 12 {
				return 0, false
			}
			if hour %= 12; word[0] == 'P' {
				hour += 12
			}
		case isZone:
			if !s.zoned {
				s.offset, s.zoned = hours*3600e9, true
			}
		case rest[0] == '+' || rest[0] == '-':
			if s.offset, s.zoned = scalar.ParseOffset(rest[:n]); !s.zoned {
				return 0, false
			}
		case len(word) >= 3 && len(word) <= 4 && word[len(word)-1] == 'T' && word[0] >= 'A' && monthNamed(word) == 0 && !isWeekday(word):
			if !s.zoned {
				s.zoneName = word
			}
		default:
			s.after = rest
			return hour, true
		}
		rest = rest[n:]
	}
}

// findClock returns where h:mm begins, or -1.
func findClock(cell []byte) int {
	digitsAt := func(i int) bool { return i >= 0 && i < len(cell) && cell[i]-'0' <= 9 }
	from := 1
	if len(cell) >= 10 && cell[4] == ':' && cell[7] == ':' && isDigits(cell[:4]) { // cameras write 2016:01:12
		from = 10
	}
	for i := from; i < len(cell); i++ {
		if cell[i] != ':' || !digitsAt(i-1) || !digitsAt(i+1) {
			continue
		}
		start := i - 1
		if digitsAt(start - 1) {
			start--
		}
		if !digitsAt(start-1) && (start == 0 || cell[start-1] != '+') {
			return start
		}
	}
	return -1
}

// isClock reports whether a cell is a time of day with no date.
func isClock(cell []byte) bool {
	s, ok := splitStamp(cell)
	return ok && s.hasClock && len(s.before)+len(s.after) == 0
}

// withoutClock returns the date of a cell that a spreadsheet may have given a time of 00:00.
func withoutClock(date []byte) []byte {
	if findClock(date) > 0 {
		s, _ := splitStamp(date)
		return s.before
	}
	return date
}

// leadingNumber reads the digits that b begins with. Many give a number too
// large for any part of a time.
func leadingNumber(b []byte) (n int, rest []byte) {
	for len(b) > 0 && b[0]-'0' <= 9 {
		n, b = min(n*10+int(b[0]-'0'), 1e8), b[1:]
	}
	return n, b
}
