package table

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/scalar"
)

// String says how the columns are read, in the syntax of --columns.
func (p *plan) String() string {
	var parts []string
	plain := 0 // parts that only say a name twice
	for r := range roleSpareID {
		if b := &p.bindings[r]; p.has(r) {
			part := roleName(r) + "=" + strings.Trim(strconv.QuoteToGraphic(p.nameOf(r)), `"`)
			if q := quantityOf(r); b.unit.name != "" && (q == instant || b.unit != units[q][0].unit || q >= length && !p.native) {
				part += ":" + b.unit.name
			}
			if parts = append(parts, part); part == roleName(r)+"="+roleName(r) {
				plain++
			}
		}
	}
	if plain == len(parts) && p.hasPair(field.Lat) && p.hasPair(field.X) && p.hasPair(field.Range) {
		return "columns: trackline's own" // the long header of decode and sim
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
