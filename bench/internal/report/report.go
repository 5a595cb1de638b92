// Package report writes the tables of the benchmarks, for people.
package report

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// Text is a report in the making. Its numbers have separators between thousands.
type Text struct{ lines strings.Builder }

// Line adds a line. Tabs in it divide the columns of a table.
func (t *Text) Line(format string, args ...any) {
	t.lines.WriteString(Format(format, args...) + "\n")
}

// Format is fmt.Sprintf with separators between thousands.
func Format(format string, args ...any) string {
	return message.NewPrinter(language.English).Sprintf(format, args...)
}

// String returns the report with its columns lined up.
func (t *Text) String() string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 3, ' ', 0)
	_, _ = fmt.Fprint(w, t.lines.String()) // A Builder cannot fail.
	_ = w.Flush()
	return out.String()
}

// Ratio returns a/b, or 0 where that is no number, which JSON could not hold.
func Ratio(a, b float64) float64 {
	if r := a / b; !math.IsNaN(r) && !math.IsInf(r, 0) {
		return r
	}
	return 0
}
