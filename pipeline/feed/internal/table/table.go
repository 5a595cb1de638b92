// Package table decodes CSV, TSV and JSON as people have them.
//
// Each format cuts its input into rows of cells under named columns. A plan
// binds columns to fields by their names and units, and a converter follows the
// plan to make a measurement of each row.
package table

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

// Limits of a table.
const (
	maxRecord    = 1 << 20  // bytes in a line or a JSON record
	maxColumns   = 1024     // columns, or distinct keys
	maxLookAhead = 16 << 20 // bytes searched for a date that shows the order of day and month
)

// Settings are the user's word on how to read a table. Package feed describes them.
type Settings struct {
	Columns   map[string]string
	DateOrder string
	Decimal   string
}

// Validate returns an error for a setting that no table could make right.
func (s Settings) Validate() error {
	if !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, s.DateOrder) {
		return fmt.Errorf("unknown date order %q: use dmy, mdy or ymd", s.DateOrder)
	}
	if !slices.Contains([]string{"", "point", "comma"}, s.Decimal) {
		return fmt.Errorf("unknown decimal mark %q: use point or comma", s.Decimal)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Columns)) {
		if _, ok := roleNamed(name); !ok {
			return fmt.Errorf("--columns: %q is not a field: write FIELD=COLUMN, with one of %s", name, strings.Join(roleNames(), ", "))
		}
	}
	return nil
}

// Formats returns the formats of tables, read with these settings.
func Formats(s Settings) []format.Format {
	never := func([]byte) int { return 0 } // a second name for a format
	openCSV := func(separators string) func(io.Reader, format.Options) (format.Decoder, error) {
		return func(r io.Reader, o format.Options) (format.Decoder, error) { return newCSV(r, s, o, separators), nil }
	}
	openJSON := func(r io.Reader, o format.Options) (format.Decoder, error) { return newJSON(r, s, o), nil }
	return []format.Format{
		{Name: "csv", Detect: s.detectCSV, Open: openCSV(anySeparator)},
		{Name: "tsv", Detect: never, Open: openCSV("\t")},
		{Name: "json", Detect: detectJSON, Open: openJSON},
		{Name: "jsonl", Detect: never, Open: openJSON},
	}
}

// An ambiguity is an error that ends the reading: what follows cannot be
// understood until the user settles it.
type ambiguity struct{ error }

func ambiguous(text string, args ...any) error { return ambiguity{fmt.Errorf(text, args...)} }
