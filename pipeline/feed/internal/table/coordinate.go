package table

import (
	"bytes"
	"fmt"
	"math"
	"strings"

	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/scalar"
)

// parseDegrees reads an angle such as 50.773N, W 1°05.57′ or 50°46'22.8"N.
func parseDegrees(s string, r role) (float64, bool) {
	hemispheres := ""
	switch r {
	case field.Lat, field.SensorLat:
		hemispheres = "NS"
	case field.Lon, field.SensorLon:
		hemispheres = "EW"
	}
	s, negative := strings.CutPrefix(strings.ToUpper(s), "-")
	marked := strings.ContainsAny(s, "°º")
	if bare := strings.Trim(s, hemispheres); len(bare) == len(s)-1 && !negative {
		s, negative, marked = bare, strings.Contains(s, hemispheres[1:]), true
	}
	parts := strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune(` °º'"′″’”:`, r) })
	v, per := 0.0, 1.0
	for i, part := range parts {
		n, ok := scalar.ParseFloat([]byte(strings.Replace(part, ",", ".", 1)))
		if !ok || strings.ContainsAny(part, "+-E") || i > 0 && n >= 60 || i < len(parts)-1 && !isDigits([]byte(part)) {
			return 0, false
		}
		v, per = v+n/per, per*60
	}
	if negative {
		v = -v
	}
	return v, marked && len(parts) >= 1 && len(parts) <= 3
}

func fromDegreesMinutes(v float64) float64 {
	whole := math.Trunc(v / 100)
	return whole + (v-100*whole)/60
}

// applyHemispheres gives the coordinates the signs that columns of their own hold.
func (c *converter) applyHemispheres(row [][]byte) error {
	for i, letters := range [...]string{"ns", "ew"} {
		r, f := roleNorthSouth+role(i), field.Lat+role(i)
		if !c.plan.has(r) || !c.numbers.Has(f) {
			continue
		}
		switch cell := bytes.TrimSpace(c.cell(row, r)); {
		case len(cell) == 0, cell[0]|0x20 == letters[0]:
		case cell[0]|0x20 == letters[1]:
			c.numbers.Set(f, -math.Abs(c.numbers.Value[f]))
		default:
			return c.blame(r, fmt.Errorf("%s is not a hemisphere", scalar.Quote(cell)))
		}
	}
	return nil
}

// A pair is a position written in one cell.
type pair struct {
	numbers []float64
	wkt     bool // POINT(lon lat)
	array   bool // [a, b], as in JSON
}

func parsePair(cell []byte) (p pair, ok bool) {
	cell = bytes.TrimSpace(cell)
	if i := bytes.IndexByte(cell, '('); i > 0 {
		kind := bytes.ToUpper(bytes.TrimSpace(cell[:i]))
		if p.wkt = bytes.HasSuffix(kind, []byte("POINT")) || bytes.HasSuffix(kind, []byte("POINT Z")); !p.wkt {
			return p, false
		}
		cell = cell[i:]
	}
	if p.array = len(cell) > 0 && cell[0] == '['; p.array || len(cell) > 0 && cell[0] == '(' {
		cell = bytes.TrimRight(cell[1:], ")]")
	}
	cell = bytes.TrimPrefix(cell, []byte("geo:"))
	for part := range bytes.FieldsFuncSeq(cell, func(r rune) bool { return r <= ' ' || r == ',' || r == ';' }) {
		v, ok := scalar.ParseFloat(bytes.TrimSuffix(part, []byte("°")))
		if p.numbers = append(p.numbers, v); !ok || len(p.numbers) > 4 {
			return p, false
		}
	}
	// Four whole numbers are more likely two with decimal commas.
	return p, len(p.numbers) == 2 || len(p.numbers) == 3 || len(p.numbers) == 4 && p.array
}

func isPair(cell []byte) bool {
	_, ok := parsePair(cell)
	return ok || isAbsent(cell) || bytes.HasPrefix(cell, []byte("["))
}

// readPair reads the position of a table that has it in one column.
func (c *converter) readPair(row [][]byte) error {
	r := roleLatLon
	if !c.plan.has(r) {
		r = roleLonLat
	}
	cell := c.cell(row, r)
	if isAbsent(bytes.TrimSpace(cell)) {
		return nil
	}
	p, ok := parsePair(cell)
	if !ok {
		return c.blame(r, fmt.Errorf("%s is not one point", scalar.Quote(cell)))
	}
	b, name := &c.plan.bindings[r], c.plan.nameOf(r)
	// Text has latitude first, and GeoJSON longitude. Anything else needs a name that says.
	usual := r == roleLatLon && !p.array || r == roleLonLat && p.array && strings.HasSuffix(name, ".coordinates")
	if !p.wkt && !usual && !b.chosen && !strings.Contains(b.usual, "lat") {
		return ambiguous("column %q does not say whether latitude or longitude comes first in %s: give --columns latlon=%s or --columns lonlat=%[3]s",
			name, scalar.Quote(cell), name)
	}
	if p.wkt || r == roleLonLat {
		p.numbers[0], p.numbers[1] = p.numbers[1], p.numbers[0]
	}
	c.numbers.Set(field.Lat, p.numbers[0]*b.unit.times/b.unit.per)
	c.numbers.Set(field.Lon, p.numbers[1]*b.unit.times/b.unit.per)
	if len(p.numbers) > 2 && !c.numbers.Has(field.Alt) && !c.plan.bindings[field.Alt].chosen {
		c.numbers.Set(field.Alt, p.numbers[2])
	}
	return nil
}
