package summary

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/trackline/trackline/tracker"
)

// Count returns a number with its noun, as "1 track" or "2 tracks".
func Count(n uint64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// quoteOdd keeps a name from breaking the table or steering the terminal.
func quoteOdd(name string) string {
	if quoted := strconv.Quote(name); quoted != `"`+name+`"` {
		return quoted
	}
	return name
}

// Outcomes lists every count, as "5 used, 1 rejected, ...".
func Outcomes(counts tracker.Counts) string {
	var parts []string
	for outcome, n := range counts {
		parts = append(parts, fmt.Sprintf("%d %s", n, tracker.Outcome(outcome)))
	}
	return strings.Join(parts, ", ")
}

// Busiest returns the names of sensors, those with most measurements first.
func Busiest(sensors map[string]tracker.SensorStats) []string {
	return slices.SortedFunc(maps.Keys(sensors), func(a, b string) int {
		return cmp.Or(cmp.Compare(sensors[b].Counts.Total(), sensors[a].Counts.Total()), cmp.Compare(a, b))
	})
}
