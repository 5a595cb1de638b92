package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/internal/scalar"
)

// A clock reads the times of one table.
type clock struct {
	format.Options
	window *window
	unit   unit   // of numeric times; zero to tell it by their size
	order  string // of day, month and year; empty until it is known
	days   calendar.Clock
	native bool // the columns are trackline's own, where numbers are seconds

	last     int64
	started  bool
	required bool // some rows have times, so a row with none is damaged
	noted    [noteCount]bool
	standard scalar.TimeParser
	joined   []byte
}

// What a clock tells the user, each once.
const (
	noteZone = iota
	noteNoDate
	noteNoClock
	noteNoTime
	noteSmall
	noteMilliseconds
	noteMicroseconds
	noteNanoseconds
	noteCount
)

var clockNotes = [noteCount]string{
	noteZone:    "times name no zone, and are read as UTC: if they are local, give --timezone",
	noteNoDate:  calendar.NoDate,
	noteNoClock: "dates with no time of day are read as midnight: if another column has it, give --columns date=COLUMN,time=COLUMN",
	noteNoTime:  "some rows have no time",
	noteSmall: "times are small numbers, and are read as seconds from midnight of their date or of 1970-01-01: " +
		"if they are not, give their unit as in --columns time=:ms (or us, min, excel, hhmmss)",
	noteMilliseconds: "times are read as Unix milliseconds",
	noteMicroseconds: "times are read as Unix microseconds",
	noteNanoseconds:  "times are read as Unix nanoseconds",
}

func (c *clock) note(which int) {
	if !c.noted[which] {
		c.noted[which] = true
		c.Note(clockNotes[which])
	}
}

// read returns the time of a row from its cells. Either is nil if the table has
// no such column.
func (c *clock) read(cell, date []byte) (int64, error) {
	t, zoned, ok := c.standard.Parse(cell)
	if !ok {
		var err error
		if t, err = c.parse(cell, date); err != nil || t == format.NoTime {
			return t, err
		}
	} else if !zoned {
		t = c.fromLocal(t)
	}
	c.last, c.started, c.required = t, true, true
	return t, nil
}

func (c *clock) parse(cell, date []byte) (int64, error) {
	cell, date = bytes.TrimSpace(cell), bytes.TrimSpace(date)
	if isAbsent(cell) {
		if c.required && c.Now == nil {
			return 0, errors.New("missing")
		}
		if cell != nil && c.Now == nil {
			c.note(noteNoTime)
		}
		return format.NoTime, nil
	}
	if t, numeric, err := c.parseNumber(cell, date); numeric {
		return t, err
	}
	if n, ok := parseLooseNumber(cell); ok {
		plain := n.asPoint
		if plain == "" || bytes.Count(cell, []byte(",")) == 1 && n.asComma != "" {
			plain = n.asComma
		}
		t, _, err := c.parseNumber([]byte(plain), date)
		return t, err
	}
	return c.parseText(cell, date)
}

// parseNumber reads a time that is one number, if it is one.
func (c *clock) parseNumber(cell, date []byte) (t int64, numeric bool, err error) {
	digits := bytes.IndexByte(cell, '.')
	if digits < 0 {
		digits = len(cell)
	}
	if digits == 10 && (c.unit.name == "" || c.unit.name == "s") { // Unix seconds of our age
		if t, ok := scalar.ParseScaled(cell, scalar.Seconds); ok && t >= 1e18 {
			return t, true, nil
		}
	}
	v, numeric := scalar.ParseFloat(cell)
	if !numeric {
		return 0, false, nil
	}
	if text := c.spellDigits(cell, digits, len(date) > 0); text != nil {
		t, err = c.parseText(text, date)
		return t, true, err
	}
	t, ok := c.scale(cell, v)
	switch {
	case !ok:
		return 0, true, fmt.Errorf("%s is outside the years 1700 to 2250", scalar.Quote(cell))
	case c.unit.name == excelDays:
		const daysTo1970 = 25569
		return c.fromLocal(t - daysTo1970*calendar.Day), true, nil
	case math.Abs(float64(t)) >= 1e17:
		return t, true, nil
	}
	if c.unit.name == "" {
		if !c.started && len(date) == 0 && c.Date.IsZero() && c.mayBeDays(v, len(cell)-digits-1) {
			return 0, true, ambiguous("%s could be seconds, or days as a spreadsheet counts them: give --columns time=:s or --columns time=:excel", scalar.Quote(cell))
		}
		c.note(noteSmall)
	}
	if len(date) > 0 {
		midnight, err := c.parseDate(withoutClock(date))
		return c.fromLocal(midnight + t), true, err
	}
	if !c.Date.IsZero() {
		t += c.Date.UnixNano()
	}
	return t, true, nil
}

// mayBeDays reports whether a spreadsheet could mean by v a day from 1990 to 2050.
func (c *clock) mayBeDays(v float64, decimals int) bool {
	return v >= 32874 && v < 54789 && (!c.native || decimals > 6)
}

// scale turns the number v, which cell spells, into nanoseconds.
func (c *clock) scale(cell []byte, v float64) (int64, bool) {
	if c.unit.times > 1 { // such numbers seldom hold more than milliseconds
		ms := math.Round(v * c.unit.times * 1e3)
		return int64(ms) * 1e6, math.Abs(ms) < 9e12
	}
	scale := scalar.Seconds
	switch v = math.Abs(v); {
	case c.unit.name != "":
		scale -= int(math.Round(math.Log10(c.unit.per)))
	case v >= 1e17:
		scale = scalar.Nanoseconds
		c.note(noteNanoseconds)
	case v >= 1e14:
		scale = scalar.Microseconds
		c.note(noteMicroseconds)
	case v >= 1e11:
		scale = scalar.Milliseconds
		c.note(noteMilliseconds)
	}
	return scalar.ParseScaled(cell, scale)
}

// spellDigits puts the punctuation into a time such as 130211 or 20160112130211,
// of which so many digits stand before any point. It returns nil for a count.
func (c *clock) spellDigits(cell []byte, digits int, dated bool) []byte {
	if !isDigits(cell[:digits]) {
		return nil
	}
	if digits <= 6 && (c.unit.name == clockDigits || c.unit.name == "" && dated && digits == 6) {
		c.unit = unitsByKey[instant][clockDigits]
		s := "000000"[digits:] + string(cell)
		return fmt.Appendf(nil, "%s:%s:%s", s[:2], s[2:4], s[4:])
	}
	// As Unix milliseconds these would be in 1976, or after 2600.
	if c.unit.name == "" && (digits == 12 || digits == 14) {
		s := fmt.Appendf(nil, "%s-%s-%s %s:%s:%s", cell[:4], cell[4:6], cell[6:8], cell[8:10], cell[10:12], append([]byte("00")[:14-digits], cell[12:]...))
		if _, _, ok := c.standard.Parse(s); ok && (s[0] == '2' && s[1] == '0' || s[0] == '1' && s[1] == '9') {
			return s
		}
	}
	return nil
}

// parseText reads a date and a time of day, either of which may be missing.
func (c *clock) parseText(cell, dateCell []byte) (int64, error) {
	s, ok := splitStamp(cell)
	if !ok {
		return 0, notATime(cell)
	}
	date := s.before
	if len(s.after) > 0 {
		c.joined = append(append(append(c.joined[:0], s.before...), ' '), s.after...)
		date = c.joined
	}
	if len(date) == 0 && dateCell != nil {
		date = withoutClock(dateCell)
	}
	if s.zoneName != nil && c.Zone == nil {
		return 0, ambiguous("the zone in %s means different things in different places: give it with --timezone", scalar.Quote(cell))
	}
	if len(date) == 0 {
		return c.onRunningDay(s), nil
	}
	midnight, err := c.parseDate(date)
	if errors.Is(err, errNotADate) && len(s.before)+len(s.after) > 0 {
		err = notATime(cell)
	}
	if err != nil {
		return 0, err
	}
	if !s.hasClock {
		c.note(noteNoClock)
	}
	if s.zoned {
		return midnight + s.ofDay - s.offset, nil
	}
	return c.fromLocal(midnight + s.ofDay), nil
}

func notATime(cell []byte) error {
	return fmt.Errorf("%s is not a time such as 2024-05-31T12:00:00Z, or Unix seconds", scalar.Quote(cell))
}

// onRunningDay dates a time of day by the rows before it.
func (c *clock) onRunningDay(s stamp) int64 {
	if c.Date.IsZero() && c.Now == nil {
		c.note(noteNoDate)
	}
	t := c.days.At(s.ofDay, &c.Options)
	if s.zoned {
		return t - s.offset
	}
	return c.fromLocal(t)
}

// fromLocal converts a time that named no zone, and was read as if in UTC.
func (c *clock) fromLocal(wall int64) int64 {
	if c.Zone == nil {
		c.note(noteZone)
		return wall
	}
	offsetAt := func(t int64) int64 {
		_, seconds := time.Unix(0, t).In(c.Zone).Zone()
		return int64(seconds) * 1e9
	}
	early, late := wall-offsetAt(wall-calendar.Day), wall-offsetAt(wall+calendar.Day)
	if early == late || late+offsetAt(late) != wall {
		return early
	}
	// When clocks go back an hour comes twice: take the one nearer the last row.
	if early+offsetAt(early) != wall || c.started && max(late-c.last, c.last-late) < max(early-c.last, c.last-early) {
		return late
	}
	return early
}
