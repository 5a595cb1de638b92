package table

import (
	"bytes"
	"errors"

	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/scalar"
	"github.com/trackline/trackline/tracker"
)

// plainRows is a short cut for most rows of most tables: those with plain
// numbers and no quotes. It reads the numbers in the same pass that finds the
// cells, and leaves any other row to the general code, whose result it must equal.
type plainRows struct {
	columns []plainColumn // nil turns the short cut off
	cells   [][]byte      // only those that hold text
}

type plainColumn struct {
	role       role // field.Count for text
	times, per float64
}

func newPlainRows(p *plan, separator byte) plainRows {
	if separator == ' ' || p.has(roleLatLon) || p.has(roleLonLat) || p.has(roleNorthSouth) || p.has(roleEastWest) {
		return plainRows{}
	}
	rows := plainRows{make([]plainColumn, len(p.columns)), make([][]byte, len(p.columns))}
	for i := range rows.columns {
		rows.columns[i].role = field.Count
	}
	taken := map[int]bool{}
	for r, b := range p.bindings {
		if b.column < 0 {
			continue
		}
		isNumber := role(r) >= field.Lat && role(r) <= field.SensorZ
		if taken[b.column] && (isNumber || rows.columns[b.column].role != field.Count) || b.unit.name == degreesMinutes {
			return plainRows{}
		}
		if taken[b.column] = true; isNumber {
			rows.columns[b.column] = plainColumn{role(r), b.unit.times, b.unit.per}
		}
	}
	return rows
}

// readPlain reads the next measurement if it is in a plain row that has come whole.
func (d *csvDecoder) readPlain(m *tracker.Measurement) bool {
	w := &d.window
	for d.plain.columns != nil && d.decimal != decimalComma && !d.overlong {
		line := w.rest()
		end := bytes.IndexByte(line, '\n')
		if end <= 0 || end > maxRecord || isComment(line) {
			return false
		}
		if line = line[:end]; line[end-1] == '\r' {
			line = line[:end-1]
		}
		if !d.plain.split(line, d.splitter.separator, &d.numbers) {
			return false
		}
		err := d.assemble(d.plain.cells, m)
		if err != nil && !errors.Is(err, errSkipped) {
			return false
		}
		// The window may have moved, but rest still begins with this line.
		w.pos, w.line, d.line = w.pos+end+1, w.line+1, w.line+1
		if err == nil {
			return true
		}
	}
	return false
}

func (p *plainRows) split(line []byte, separator byte, numbers *field.Numbers) bool {
	numbers.Reset()
	anyNumber := false
	for i := range p.columns {
		var n int
		if c := &p.columns[i]; c.role != field.Count {
			var v float64
			if v, n = scalar.PlainFloat(line); n > 0 {
				if c.times != c.per {
					v = v * c.times / c.per
				}
				numbers.Set(c.role, v)
				anyNumber = true
			}
		} else {
			if n = bytes.IndexByte(line, separator); n < 0 {
				n = len(line)
			}
			if n > 0 && line[0] <= '"' { // quoted or padded
				return false
			}
			p.cells[i] = line[:n]
		}
		if n >= len(line) {
			return anyNumber && i == len(p.columns)-1
		}
		if line[n] != separator {
			return false
		}
		line = line[n+1:]
	}
	return false
}
