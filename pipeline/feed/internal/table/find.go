package table

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/scalar"
)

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
		case !whole || second && (!own || !named):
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
	if !p.native {
		roles = append(roles, roleValid)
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

// warnOfDegrees speaks up for the X and Y of a GIS export, which are longitude
// and latitude. Trackline's own x and y, in lower case, are always metres.
func (p *plan) warnOfDegrees(row [][]byte) {
	const leastDecimals = 4 // more than anyone gives of a metre
	isDegrees := func(r role, name string, limit float64) bool {
		b := p.bindings[r]
		if b.chosen || p.nameOf(r) != name || b.column >= len(row) {
			return false
		}
		cell := bytes.TrimSpace(row[b.column])
		v, ok := scalar.ParseFloat(cell)
		_, decimals, _ := bytes.Cut(cell, []byte("."))
		return ok && math.Abs(v) <= limit && len(decimals) >= leastDecimals
	}
	if p.hasPair(field.X) && !p.isGeodetic() && isDegrees(field.X, "X", 180) && isDegrees(field.Y, "Y", 90) {
		p.warnings = append(p.warnings, "X and Y are read as metres: if they are degrees, give --columns lon=X,lat=Y")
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
			} else if m.rank == best.rank && i != best.column && (mayDiffer(m, best.match) || p.columns[i].key == p.columns[best.column].key) {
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

// mayDiffer reports whether two matches of one rank may be of different things,
// and not one thing in two units.
func mayDiffer(a, b match) bool {
	return a.rank%rankDoubtful >= rankLoose || a.prefix != b.prefix && a.role >= field.Lat && isEssential(a.role)
}

// weigh adjusts the rank of a match by the first value in its column, and
// reports whether the match still stands.
func (p *plan) weigh(m *match, i int, value []byte) bool {
	if p.columns[i].outer {
		m.rank += rankOuter
	} else if p.earlier != nil && p.earlier[m.role].column == i {
		m.rank = -1 // one odd record must not change how the rest are read
		return true
	}
	_, numeric := scalar.ParseFloat(value)
	switch m.role {
	case field.Time:
		if isClock(value) && !slices.ContainsFunc(p.columns, func(c column) bool { return c.is(roleDate) }) {
			m.rank += rankDoubtful
		}
		if m.usual == "now" { // the only time that dump1090 gives
			return p.columns[i].outer
		}
	case field.ID:
		if m.usual == "name" { // a GPS logger names its points
			return !hasKey(p.columns, "no|desc|symbol|sat|satused|satellites|hdop")
		}
		// In aviation and GPS, a track is a direction.
		return m.usual != "track" || p.isOwnOutput() || !numeric || !bytes.ContainsRune(value, '.') && !hasKey(p.columns, "speed|gs")
	case field.Course:
		// A ship's heading is where its bow points, not where it goes.
		isHeading := m.usual == "heading" || m.usual == "hdg"
		if _, isNumber := parseLooseNumber(value); isHeading && p.ais || !isNumber && !isAbsent(value) && !isNoValue(value) && m.usual != "course" && m.usual != "cog" {
			return false
		}
		// A bus's direction is 0 or 1.
		return m.usual != "direction" || m.unit.name != "" || p.dialect.name != "" || len(value) > 1
	case field.Label:
		return !p.columns[i].outer || i == p.bindings[field.ID].column // not the name of a whole collection
	case field.Alt:
		return m.usual != "height" || !p.ais // there it is the ship's
	case field.Sigma:
		return m.usual != "accuracy" || !p.ais // there it is a flag
	case field.Speed:
		if m.unit.name == "" && (!p.native || p.columns[i].key != "speed") {
			m.rank += rankDoubtful
		}
	case roleLatLon, roleLonLat:
		return value == nil || isPair(value)
	}
	return true
}
