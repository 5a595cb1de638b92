package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/lines"
	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/scalar"
	"github.com/trackline/trackline/tracker"
)

// errSkipped marks a sound row that gives no measurement, and has been counted.
var errSkipped = errors.New("skipped")

// A converter makes measurements of rows. It outlives a change of plan.
type converter struct {
	format.Options
	settings   Settings
	plan       *plan
	numeric    []binding // those of plan that hold one number
	foreign    bool      // some of the columns in use are not trackline's own
	line       int       // where the row began
	fromJSON   bool
	semicolons bool // separate the cells

	clock   clock
	parts   []byte // a time, joined from several cells
	decimal decimalMark
	numbers field.Numbers
	names   strings.Builder // one allocation holds the names of many rows
	rowKeys rowKeyWatch

	sensor, sensorCell string // the last, which the next mostly repeats
}

func newConverter(s Settings, o format.Options, w *window) converter {
	return converter{Options: o, settings: s, decimal: decimalMarkNamed(s.Decimal), clock: clock{Options: o, window: w, order: s.DateOrder}}
}

// Place implements [format.Decoder].
func (c *converter) Place() string { return lines.Place(c.line) }

// adopt puts p in force, and tells the user what it says.
func (c *converter) adopt(p *plan) {
	c.plan, c.numeric, c.foreign = p, c.numeric[:0], !p.native || p.has(roleValid)
	for r := field.Lat; r <= field.SensorZ; r++ {
		if p.has(r) {
			c.numeric = append(c.numeric, p.bindings[r])
			c.foreign = c.foreign || !p.hasOwnName(r)
		}
	}
	c.clock.unit, c.clock.native = p.bindings[field.Time].unit, p.native
	c.clock.order = cmp.Or(c.clock.order, p.dialect.dateOrder)
	if p.has(roleYear) {
		c.clock.order = "ymd"
	}
	if !p.hasPosition() {
		return
	}
	c.Note(p.String())
	for _, warning := range p.warnings {
		c.Note(warning)
	}
	if !p.has(field.ID) && !p.bindings[field.ID].chosen && p.isGeodetic() && !p.native {
		c.Note("no column gives an id: if the rows are of several targets, give --columns id=COLUMN")
	}
	if !p.hasTime() && c.Now == nil {
		c.Note("no column gives the time: name it with --columns time=COLUMN")
	}
}

// placed adds the row's place to err, as a damaged record unless it is final.
func (c *converter) placed(err error) error {
	if errors.As(err, new(ambiguity)) {
		return fmt.Errorf("%s: %w", c.Place(), err)
	}
	return &format.RecordError{Place: c.Place(), Err: err}
}

// blame names the field and the column that err came from.
func (c *converter) blame(r role, err error) error {
	if errors.As(err, new(ambiguity)) {
		return fmt.Errorf("%s: %w", roleName(r), err)
	}
	reason := err.Error()
	if c.plan.has(r) && !c.plan.hasOwnName(r) {
		reason += " (column " + scalar.Quote([]byte(c.plan.nameOf(r))) + ")"
	}
	return &tracker.FieldError{Field: roleName(r), Reason: reason}
}

func (c *converter) skip(reason string) error {
	c.Skip(reason)
	return errSkipped
}

// cell returns the text that plays r in a row, or nil.
func (c *converter) cell(row [][]byte, r role) []byte {
	if i := c.plan.bindings[r].column; i >= 0 {
		return row[i]
	}
	return nil
}

// convert overwrites m with a row that has a cell for each column.
func (c *converter) convert(row [][]byte, m *tracker.Measurement) error {
	if err := c.readNumbers(row); err != nil {
		return err
	}
	return c.assemble(row, m)
}

// assemble is convert for a row whose numbers have been read.
func (c *converter) assemble(row [][]byte, m *tracker.Measurement) error {
	*m = tracker.Measurement{}
	if c.foreign {
		if err := c.applyConventions(row); err != nil {
			return err
		}
	}
	if err := c.numbers.Store(m); err != nil {
		return err
	}
	if m.Frame == 0 && !c.plan.native {
		return c.skip("no position")
	}
	var err error
	if m.Time, err = c.clock.read(c.timeCells(row)); err != nil {
		return c.blame(field.Time, err)
	}
	if age := c.cell(row, roleAge); age != nil && m.Time != format.NoTime {
		if t, ok := scalar.ParseScaled(age, scalar.Seconds); ok {
			m.Time -= t
		}
	}
	if sensor := c.cell(row, field.Sensor); string(sensor) != c.sensorCell {
		c.sensor = c.name(sensor)
		c.sensorCell = c.keep(sensor)
	}
	m.Sensor = c.sensor
	if label := c.cell(row, field.Label); len(label) > 0 {
		if c.fromJSON {
			label = bytes.TrimSpace(label) // call signs come padded
		}
		m.Label = c.name(label)
	}
	return c.readID(row, m)
}

func (c *converter) readNumbers(row [][]byte) error {
	c.numbers.Reset()
	for i := range c.numeric {
		b := &c.numeric[i]
		cell := row[b.column]
		if len(cell) == 0 {
			continue
		}
		v, ok := scalar.ParseFloat(cell)
		if !ok || c.decimal == decimalComma {
			var err error
			if v, ok, err = c.readUnusualNumber(b, cell); err != nil {
				return c.blame(b.role, err)
			} else if !ok {
				continue
			}
		}
		if b.unit.times != b.unit.per {
			v = v * b.unit.times / b.unit.per
		} else if b.unit.name == degreesMinutes {
			v = fromDegreesMinutes(v)
		}
		c.numbers.Set(b.role, v)
	}
	switch p := c.plan; {
	case p.has(roleLatLon) || p.has(roleLonLat):
		return c.readPair(row)
	case p.has(roleNorthSouth) || p.has(roleEastWest):
		return c.applyHemispheres(row)
	}
	return nil
}

func (c *converter) readID(row [][]byte, m *tracker.Measurement) error {
	cell, b := c.cell(row, field.ID), &c.plan.bindings[field.ID]
	if c.plan.native || b.column < 0 {
		m.ID = c.name(cell)
		c.rowKeys.see(cell, m.Time)
		return nil
	}
	if cell = bytes.TrimSpace(cell); b.usual == "id" {
		c.rowKeys.see(cell, m.Time)
	}
	if m.ID = c.name(plainID(cell, b.usual == "mmsi")); m.ID == "" {
		m.ID = c.name(c.cell(row, roleSpareID))
	}
	// Left as they are, the rows of many vehicles would pass for one target's log.
	if m.ID == "" && m.Frame == tracker.Geodetic && b.usual != "id" && b.usual != "name" {
		return c.blame(field.ID, errors.New("empty"))
	}
	return nil
}

// plainID undoes what a spreadsheet or a data frame does to a column of whole numbers.
func plainID(cell []byte, isMMSI bool) []byte {
	if n := len(cell) - 2; n > 0 && cell[n+1] == '0' && (cell[n] == '.' || cell[n] == ',') && isDigits(cell[:n]) {
		return cell[:n]
	}
	if isMMSI && !isDigits(cell) {
		if digits := bytes.Map(dropGrouping, cell); isDigits(digits) && len(digits) <= 9 {
			return digits
		}
	}
	return cell
}

func (c *converter) name(cell []byte) string {
	if len(cell) == 0 {
		return ""
	}
	if !c.fromJSON || !c.plan.native {
		guarded := false
		if cell[0] == '\'' && !c.fromJSON {
			cell, guarded = scalar.Unguard(cell)
		}
		if !guarded && (cell[0] <= ' ' || cell[len(cell)-1] <= ' ') {
			cell = bytes.TrimSpace(cell)
		}
	}
	return c.keep(cell)
}

// keep copies a cell.
func (c *converter) keep(cell []byte) string {
	if c.names.Cap()-c.names.Len() < len(cell) {
		c.names.Reset()
		c.names.Grow(max(2048, len(cell)))
	}
	start := c.names.Len()
	c.names.Write(cell)
	return c.names.String()[start:]
}

// finish warns of what shows only in the whole table.
func (c *converter) finish() {
	if c.rowKeys.onlyCounts() {
		c.Note("the id only counts the rows, so each row is a target of its own: " +
			"name the target's column with --columns id=COLUMN, or give --columns id= for one target's log")
	}
}
