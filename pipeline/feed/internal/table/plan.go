package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/trackline/trackline/pipeline/internal/field"
)

// A binding is the column that plays one role.
type binding struct {
	match
	column int  // -1 if the table has none
	chosen bool // by the user
}

// A plan says how the rows under some columns become measurements.
type plan struct {
	columns  []column
	bindings [roleCount]binding
	dialect  dialect
	ais      bool
	// native says that time, id and position have trackline's own names, so that
	// the other columns with its names are in its units too.
	native   bool
	earlier  []binding // by role
	warnings []string
	absent   []string // columns that the user chose, and the table lacks
}

// newPlan binds columns to roles. row is the first row, and earlier the plan from
// before more columns turned up. Either may be nil.
func newPlan(columns []column, row [][]byte, chosen map[string]string, earlier *plan) (*plan, error) {
	p := &plan{columns: columns, dialect: dialectOf(columns), ais: isAIS(columns)}
	if earlier != nil && earlier.hasPosition() {
		p.earlier = slices.Clone(earlier.bindings[:])
	}
	var err error
	for r := range roleCount {
		p.bindings[r] = binding{match: match{role: r}, column: -1}
		if spec, ok := chosen[roleName(r)]; ok {
			err = cmp.Or(err, p.choose(r, spec))
		}
	}
	if err = cmp.Or(err, p.findPosition(row)); err != nil || !p.hasPosition() {
		return p, err
	}
	for _, r := range []role{field.Time, field.ID, field.Sensor, field.Label, roleDate, roleAge} {
		if err := p.find(r, row); err != nil {
			return p, err
		}
	}
	p.findTimeParts(row)
	if date := p.bindings[roleDate]; !p.hasTime() && !p.bindings[field.Time].chosen {
		date.role = field.Time
		p.bindings[field.Time], p.bindings[roleDate].column = date, -1
	}
	p.native = p.isNative()
	p.findOptional(row)
	p.warnOfDegrees(row)
	return p, p.settleUnits()
}

func (p *plan) has(r role) bool { return p.bindings[r].column >= 0 }

func (p *plan) hasPair(r role) bool { return p.has(r) && p.has(r+1) }

func (p *plan) isGeodetic() bool {
	return p.hasPair(field.Lat) || p.has(roleLatLon) || p.has(roleLonLat)
}

func (p *plan) hasPosition() bool {
	return p.isGeodetic() || p.hasPair(field.X) || p.hasPair(field.Range)
}

func (p *plan) nameOf(r role) string { return p.columns[p.bindings[r].column].name }

// hasOwnName reports whether r has a column named as trackline names it.
func (p *plan) hasOwnName(r role) bool {
	return p.has(r) && p.columns[p.bindings[r].column].key == strings.ReplaceAll(roleName(r), "_", "")
}

// isOwn reports whether r is just what trackline means by it, with no other
// program's conventions.
func (p *plan) isOwn(r role) bool { return p.native && p.hasOwnName(r) }

func (p *plan) isNative() bool {
	for _, r := range []role{field.Time, field.ID, field.Lat, field.Lon, field.X, field.Y, field.Range, field.Azimuth, roleLatLon, roleLonLat} {
		if p.has(r) && !p.hasOwnName(r) && !p.isOwnOutput() {
			return false
		}
	}
	return true
}

// isOwnOutput reports whether the table holds trackline's track updates.
func (p *plan) isOwnOutput() bool {
	return hasKey(p.columns, "track") && hasKey(p.columns, "gate") && hasKey(p.columns, "vx")
}

// choose binds r as the user said: COLUMN, COLUMN:UNIT, :UNIT, or nothing.
func (p *plan) choose(r role, spec string) error {
	b := &p.bindings[r]
	name, q := spec, quantityOf(r)
	if i := strings.LastIndexByte(spec, ':'); i >= 0 && p.columnNamed(spec) < 0 {
		u, ok := unitsByKey[q][keyOf(spec[i+1:])]
		if ok {
			name, b.unit = spec[:i], u
		} else if q != text && (i == 0 || p.columnNamed(spec[:i]) >= 0) {
			b.column = p.columnNamed(spec[:i]) // so that the header is still found
			return ambiguous("--columns %s=%s: the unit must be one of %s", roleName(r), spec, unitNames(q))
		}
	}
	if b.chosen = name != "" || spec == ""; name == "" || name == "-" {
		return nil
	}
	if b.column = p.columnNamed(name); b.column < 0 {
		p.absent = append(p.absent, roleName(r)+"="+name)
		return nil
	}
	for _, m := range p.columns[b.column].matches {
		if m.role == r {
			b.usual, b.unit = m.usual, cmp.Or(b.unit, m.unit)
		}
	}
	if words := wordsOf(p.columns[b.column].name); len(words) > 1 { // as in "Tempo (km/h)"
		b.unit = cmp.Or(b.unit, unitsByKey[q][strings.Join(words[len(words)-2:], "")], unitsByKey[q][words[len(words)-1]])
	}
	return nil
}

// columnNamed finds a column by its exact name, its number or its key, or returns -1.
func (p *plan) columnNamed(name string) int {
	if i := slices.IndexFunc(p.columns, func(c column) bool { return c.name == name }); i >= 0 {
		return i
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(p.columns) {
		return n - 1
	}
	key := keyOf(name)
	return slices.IndexFunc(p.columns, func(c column) bool { return c.key == key && key != "" })
}

// settleUnits gives a unit to each number whose name has none, or leaves the
// column out where a guess could be wrong.
func (p *plan) settleUnits() error {
	for r := range roleCount {
		b, q := &p.bindings[r], quantityOf(r)
		if !p.has(r) || q <= instant || b.unit.name != "" {
			continue
		}
		usual, doubt := p.usualUnit(b)
		if doubt == "" {
			b.unit = cmp.Or(unitsByKey[q][keyOf(usual)], units[q][0].unit)
			continue
		}
		advice := fmt.Sprintf("column %q %s: give it with --columns %s=%s:UNIT (%s)", p.nameOf(r), doubt, roleName(r), p.nameOf(r), unitNames(q))
		if isEssential(r) {
			return ambiguous("%s", advice)
		}
		b.column = -1
		p.warnings = append(p.warnings, "left out: "+advice)
	}
	return nil
}

// usualUnit returns the unit that goes without saying, where "" is trackline's
// own, or else why there is none.
func (p *plan) usualUnit(b *binding) (name, doubt string) {
	switch q := quantityOf(b.role); {
	case b.strangeUnit:
		return "", "has a unit that is not known"
	case b.role == field.Speed && p.dialect.speed != "":
		return p.dialect.speed, ""
	case b.role == field.Alt && p.dialect.alt != "":
		return p.dialect.alt, ""
	case b.chosen, p.hasOwnName(b.role) && (p.native || b.role == field.RangeRate):
	case q == velocity, b.role == field.Alt && isAviation(p.columns):
		return "", "has no unit"
	}
	return "", ""
}
