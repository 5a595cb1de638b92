package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/scalar"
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
	warnings []string
	absent   []string // columns that the user chose, and the table lacks
}

// newPlan binds columns to roles. row is the first row, which may be nil.
func newPlan(columns []column, row [][]byte, chosen map[string]string) (*plan, error) {
	p := &plan{columns: columns, dialect: dialectOf(columns), ais: isAIS(columns)}
	for r := range roleCount {
		p.bindings[r] = binding{match: match{role: r}, column: -1}
		if spec, ok := chosen[roleName(r)]; ok {
			if err := p.choose(r, spec); err != nil {
				return p, err
			}
		}
	}
	if err := p.findPosition(row); err != nil || !p.hasPosition() {
		return p, err
	}
	for _, r := range []role{field.Time, field.ID, field.Sensor, field.Label, roleDate, roleAge, roleValid} {
		if err := p.find(r, row); err != nil {
			return p, err
		}
	}
	if date := p.bindings[roleDate]; !p.has(field.Time) && !p.bindings[field.Time].chosen {
		date.role = field.Time
		p.bindings[field.Time], p.bindings[roleDate].column = date, -1
	}
	p.native = p.isNative()
	p.findOptional(row)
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

// findPosition binds the first whole position that it finds, and those after it
// only if they have trackline's own names: a phone's x and y are no position.
func (p *plan) findPosition(row [][]byte) error {
	own := !p.bindings[field.Lat].chosen && !p.bindings[field.X].chosen && !p.bindings[field.Range].chosen
	for _, roles := range [][]role{{field.Lat, field.Lon}, {roleLatLon}, {roleLonLat}, {field.X, field.Y}, {field.Range, field.Azimuth}} {
		chosen := slices.ContainsFunc(roles, func(r role) bool { return p.bindings[r].chosen })
		second := p.hasPosition() && !chosen
		var err error
		for _, r := range roles {
			err = cmp.Or(err, p.find(r, row))
		}
		whole := !slices.ContainsFunc(roles, func(r role) bool { return !p.has(r) })
		named := !slices.ContainsFunc(roles, func(r role) bool { return !p.hasOwnName(r) })
		switch {
		case !whole || second && !(own && named):
			for _, r := range roles {
				p.bindings[r].column = -1
			}
		case err != nil:
			return err
		default:
			own = own && named
		}
	}
	return nil
}

func (p *plan) findOptional(row [][]byte) {
	roles := []role{field.Speed, field.Course, field.Sigma, field.SensorLat, field.SensorLon, field.SensorAlt,
		field.SensorX, field.SensorY, field.SensorZ}
	if p.hasPair(field.Range) {
		roles = append(roles, field.Elevation, field.RangeRate)
	}
	if p.isGeodetic() {
		roles = append(roles, field.Alt, roleNorthSouth, roleEastWest)
	}
	if p.hasPair(field.X) {
		roles = append(roles, field.Z)
	}
	for _, r := range roles {
		if err := p.find(r, row); err != nil {
			p.bindings[r].column = -1
			p.warnings = append(p.warnings, "left out: "+err.Error())
		}
	}
	if i := p.columnNamed("id"); i >= 0 && p.has(field.ID) && !p.bindings[field.ID].chosen && !p.isTaken(i) {
		p.bindings[roleSpareID].column = i
	}
}

func (p *plan) isTaken(column int) bool {
	return slices.ContainsFunc(p.bindings[:], func(b binding) bool { return b.column == column })
}

// find binds r to the free column that suits it best. If two suit it equally
// and may well differ, it binds the first and returns an ambiguity.
func (p *plan) find(r role, row [][]byte) error {
	b := &p.bindings[r]
	if b.chosen {
		return nil
	}
	best, rival := binding{column: -1}, -1
	for i := range p.columns {
		var value []byte
		if i < len(row) {
			value = bytes.TrimSpace(row[i])
		}
		for _, m := range p.columns[i].matches {
			// A call sign can be both the id and the label.
			if m.role != r || p.isTaken(i) && (r != field.Label || i != p.bindings[field.ID].column) || !p.weigh(&m, i, value) {
				continue
			}
			if best.column < 0 || m.rank < best.rank {
				best, rival = binding{match: m, column: i}, -1
			} else if m.rank == best.rank && i != best.column && (m.rank%rankDoubtful >= rankLoose || p.columns[i].key == p.columns[best.column].key) {
				rival = i
			}
		}
	}
	if best.column < 0 {
		return nil
	}
	if b.unit.name != "" { // the user gave the unit alone
		best.unit, best.strangeUnit = b.unit, false
	}
	if *b = best; rival >= 0 && (isEssential(r) || quantityOf(r) > instant) {
		return ambiguous("%s could be column %d, %q, or column %d, %q: choose one with --columns %s=COLUMN",
			roleName(r), b.column+1, p.nameOf(r), rival+1, p.columns[rival].name, roleName(r))
	}
	return nil
}

// weigh adjusts the rank of a match by the first value in its column, and
// reports whether the match still stands.
func (p *plan) weigh(m *match, i int, value []byte) bool {
	if p.columns[i].outer {
		m.rank += rankOuter
	}
	_, numeric := scalar.ParseFloat(value)
	switch m.role {
	case field.Time:
		if isClock(value) && !slices.ContainsFunc(p.columns, func(c column) bool { return c.is(roleDate) }) {
			m.rank += rankDoubtful
		}
		if strings.HasPrefix(m.usual, "now") { // the only time that dump1090 gives
			return p.columns[i].outer
		}
	case field.ID:
		// In aviation and GPS, a track is a direction.
		return m.usual != "track" || p.isOwnOutput() || !numeric || !bytes.ContainsRune(value, '.') && !hasKey(p.columns, "speed|gs")
	case field.Course:
		// A ship's heading is where its bow points, not where it goes.
		isHeading := m.usual == "heading" || m.usual == "hdg"
		if _, isNumber := parseLooseNumber(value); isHeading && p.ais || !isNumber && !isAbsent(value) && m.usual != "course" && m.usual != "cog" {
			return false
		}
	case field.Sigma:
		return m.usual != "accuracy" || !p.ais // there it is a flag
	case field.Speed:
		if m.unit.name == "" && !(p.native && p.columns[i].key == "speed") {
			m.rank += rankDoubtful
		}
	case roleLatLon, roleLonLat:
		return value == nil || isPair(value)
	}
	return true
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
	case b.strangeUnit && q != coordinate:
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

// String says how the columns are read, in the syntax of --columns.
func (p *plan) String() string {
	var parts []string
	for r := range roleSpareID {
		if b := &p.bindings[r]; p.has(r) {
			part := roleName(r) + "=" + strings.Trim(strconv.QuoteToGraphic(p.nameOf(r)), `"`)
			if q := quantityOf(r); b.unit.name != "" && (q == instant || b.unit != units[q][0].unit || q >= length && !p.native) {
				part += ":" + b.unit.name
			}
			parts = append(parts, part)
		}
	}
	if p.dialect.name != "" {
		return "columns, as " + p.dialect.name + " writes them: " + strings.Join(parts, ", ")
	}
	return "columns: " + strings.Join(parts, ", ")
}

// listColumns spells the first of some columns for a message.
func listColumns(columns []column) string {
	const limit = 30
	var names []string
	for _, c := range columns[:min(len(columns), limit)] {
		names = append(names, scalar.Quote([]byte(c.name)))
	}
	if len(columns) > limit {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

func noPositionError(columns []column) error {
	return fmt.Errorf("no position among the columns %s: it needs lat and lon, x and y, or range and azimuth. "+
		"Say which they are, by name or number, as in --columns time=1,lat=2,lon=3", listColumns(columns))
}

func (p *plan) absentError() error {
	if len(p.absent) == 0 {
		return nil
	}
	return fmt.Errorf("--columns %s: no such column among %s", strings.Join(p.absent, ","), listColumns(p.columns))
}
