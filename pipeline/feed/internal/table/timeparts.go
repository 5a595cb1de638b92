package table

import (
	"bytes"
	"slices"

	"github.com/trackline/trackline/pipeline/internal/field"
)

// findTimeParts binds the columns of a time that is spread over several, where
// no column gives it whole: year, month and day, and hour, minute and second.
func (p *plan) findTimeParts(row [][]byte) {
	t, date := &p.bindings[field.Time], &p.bindings[roleDate]
	whole, chosen := *t, p.bindings[roleHour].chosen
	if !t.chosen && (t.usual == "seconds" || chosen) { // beside hours and minutes, seconds are no time of their own
		t.column = -1
	}
	clockless := !p.has(field.Time) && !t.chosen && (chosen || !isMoment(p.firstValue(roleDate, row)))
	if p.findAll(clockless, row, roleHour, roleMinute) {
		t.unit = unit{}
	} else {
		*t = whole
	}
	p.findAll(p.has(roleHour), row, roleSecond)
	dateless := !p.has(roleDate) && !date.chosen && (p.has(roleHour) || isClock(p.firstValue(field.Time, row)))
	p.findAll(dateless, row, roleYear, roleMonth, roleDay)
}

func (p *plan) firstValue(r role, row [][]byte) []byte {
	if i := p.bindings[r].column; i >= 0 && i < len(row) {
		return bytes.TrimSpace(row[i])
	}
	return nil
}

// isMoment reports whether a date gives the time of day too, in words or as Unix time.
func isMoment(date []byte) bool {
	const longestDay = len("20240531")
	s, _ := splitStamp(date)
	return s.ofDay != 0 || isDigits(date) && len(date) > longestDay
}

// findAll binds every one of some roles, if they are wanted, or else none.
func (p *plan) findAll(wanted bool, row [][]byte, roles ...role) bool {
	found := wanted && !slices.ContainsFunc(roles, func(r role) bool { return p.find(r, row) != nil || !p.has(r) })
	if !found {
		for _, r := range roles {
			p.bindings[r].column = -1
		}
	}
	return found
}

func (p *plan) hasTime() bool { return p.has(field.Time) || p.has(roleHour) }

// timeCells returns a row's time and its date, as [clock.read] takes them.
func (c *converter) timeCells(row [][]byte) (cell, date []byte) {
	cell, date = c.cell(row, field.Time), c.cell(row, roleDate)
	if !c.plan.has(roleHour) && !c.plan.has(roleYear) {
		return cell, date
	}
	b := c.parts[:0]
	if c.plan.has(roleYear) {
		b = c.appendParts(b, row, '-', roleYear, roleMonth, roleDay)
		date = b
	}
	if start := len(b); c.plan.has(roleHour) {
		b = c.appendParts(b, row, ':', roleHour, roleMinute, roleSecond)
		cell = b[start:]
	}
	c.parts = b
	return cell, date
}

// appendParts joins some cells. An empty one leaves text that is no time.
func (c *converter) appendParts(b []byte, row [][]byte, separator byte, roles ...role) []byte {
	for i, r := range roles {
		if !c.plan.has(r) {
			break
		}
		if i > 0 {
			b = append(b, separator)
		}
		part := plainID(bytes.TrimSpace(c.cell(row, r)), false)
		if len(part) == 0 {
			b = append(b, '?')
		}
		b = append(b, part...)
	}
	return b
}
