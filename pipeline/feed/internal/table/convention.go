package table

import (
	"bytes"
	"math"

	"github.com/trackline/trackline/pipeline/internal/field"
)

// What AIS sends for a value that it does not know.
const (
	unknownLat   = 91
	unknownLon   = 181
	unknownSpeed = 102.3 * 1852 / 3600 // m/s
)

// applyConventions drops the numbers by which other programs say that they have
// none.
func (c *converter) applyConventions(row [][]byte) error {
	n, p := &c.numbers, c.plan
	if valid := c.cell(row, roleValid); valid != nil && isFalse(bytes.TrimSpace(valid)) {
		return c.skip("marked as not valid")
	}
	if p.ais && n.Has(field.Lat) && n.Has(field.Lon) && (n.Value[field.Lat] == unknownLat || n.Value[field.Lon] == unknownLon) {
		return c.skip("no fix")
	}
	speed := n.Value[field.Speed]
	if speed < 0 || math.Abs(speed-unknownSpeed) < 1e-4 && (p.ais || p.bindings[field.Speed].usual == "sog") {
		n.Clear(field.Speed)
	}
	if n.Value[field.Sigma] <= 0 && !p.hasOwnName(field.Sigma) {
		n.Clear(field.Sigma)
	}
	if n.Has(field.Course) && !p.isOwn(field.Course) {
		if course, known := c.course(n.Value[field.Course]); known {
			n.Set(field.Course, course)
		} else {
			n.Clear(field.Course)
		}
	}
	return nil
}

func (c *converter) course(v float64) (degrees float64, known bool) {
	ais := c.plan.ais || c.plan.bindings[field.Course].usual == "cog"
	switch {
	case v >= 0:
	case c.plan.dialect.wrapsCourse:
		c.Note("negative courses are read as the course less 409.6")
		v = math.Round((v+409.6)*1e6) / 1e6
	case ais:
		c.Note("negative courses are left out: AIS has none")
	case v != -1: // how phones say that they have none
		v += 360
	}
	return math.Mod(v, 360), v >= 0 && (v < 360 || v == 360 && !ais)
}

func isFalse(cell []byte) bool {
	return bytes.EqualFold(cell, []byte("false")) || bytes.EqualFold(cell, []byte("no fix")) || string(cell) == "0" || string(cell) == "f"
}
