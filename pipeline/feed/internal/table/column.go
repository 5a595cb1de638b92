package table

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/trackline/trackline/pipeline/internal/field"
)

// A column is one column of a table, or one path of keys in JSON.
type column struct {
	name    string
	key     string  // the name in lower case, with only its letters and digits
	matches []match // what the name may mean
	outer   bool    // it belongs to the JSON object that holds the records
}

// A match is one way to read a column's name.
type match struct {
	role   role
	usual  string // the usual name within it
	prefix string // what stands before that
	rank   int    // the lowest is trusted most
	unit   unit   // zero if the name gives none
	// strangeUnit says that the name has something in brackets which is no known unit.
	strangeUnit bool
}

// What is added to the rank of a match.
const (
	rankPlainPrefix = 1
	rankLocalTime   = 500
	rankLoose       = 1000 // the usual name is only a part of the column's
	rankDoubtful    = 2000 // its value or unit makes the column a last resort
	rankOuter       = 4000
)

// maxNameLength is that of the longest column name that is looked into.
const maxNameLength = 100

func newColumn(name string) column {
	c := column{name: name, key: keyOf(name)}
	if len(name) > maxNameLength || c.key == "" {
		return c
	}
	words := wordsOf(name)
	bracket := len(c.key)
	if i := strings.IndexAny(name, "(["); i > 0 {
		bracket = len(keyOf(name[:i]))
	}
	for start := range len(c.key) {
		before, atWord := wordsBefore(words, start)
		if !atWord && !isPlainPrefix(c.key[:start]) {
			continue
		}
		for end := start + 1; end <= len(c.key); end++ {
			for _, s := range senses[c.key[start:end]] {
				m := match{role: s.role, usual: c.key[start:end], prefix: c.key[:start], rank: 2 * s.rank, unit: unitsByKey[quantityOf(s.role)][s.unit]}
				if m.takeSuffix(c.key[end:], end == bracket) && m.takePrefix(c.key[:start], before, strings.Contains(name, ".")) {
					c.matches = append(c.matches, m)
				}
			}
		}
	}
	return c
}

// takeSuffix reports whether m stands with this after its usual name.
func (m *match) takeSuffix(suffix string, inBrackets bool) bool {
	u, ok := unitOfSuffix(quantityOf(m.role), suffix)
	if u.name != "" {
		m.unit = u
	}
	if strings.Contains(suffix, "local") {
		m.rank += rankLocalTime
	}
	m.strangeUnit = !ok && quantityOf(m.role) != text
	if m.strangeUnit && quantityOf(m.role) == coordinate { // most remarks are harmless, but not "degrees west"
		m.strangeUnit = strings.Contains(suffix, "west") || strings.Contains(suffix, "south") || strings.ContainsAny(suffix[len(suffix)-1:], "ws")
	}
	return ok || inBrackets
}

// takePrefix reports whether m stands with these words before its usual name.
// nested says that they may be the keys of the objects around it.
func (m *match) takePrefix(prefix string, words []string, nested bool) bool {
	other := slices.ContainsFunc(words, func(w string) bool { return otherThings[w] })
	switch {
	case prefix == "":
		return true
	case m.role == field.ID && other:
		return false
	case isPlainPrefix(prefix):
		if m.rank += rankPlainPrefix; prefix == "local" {
			m.rank += rankLocalTime
		}
		return true
	case slices.ContainsFunc(words, func(w string) bool { return derivedWords[w] }):
		return false
	}
	isKey := m.role == field.ID && m.rank <= 2*senses["id"][0].rank && m.usual != "hex"
	if !isKey || m.usual == "id" { // "ship_mmsi" is as good as "mmsi"
		m.rank = rankLoose
	}
	switch m.role {
	case field.ID:
		return isKey
	case field.Time, roleDate:
		return strings.Contains(m.usual, "time") || m.usual == "date" || m.usual == "utc"
	case field.Lat, field.Lon, field.X, field.Y, field.Z, field.Range, field.Azimuth:
		return true
	}
	return nested && !slices.ContainsFunc(words, func(w string) bool { return otherThings[w] && !isPlainPrefix(w) })
}

func isPlainPrefix(prefix string) bool {
	return prefix == "" || slices.ContainsFunc(plainPrefixes, func(word string) bool {
		rest, cut := strings.CutPrefix(prefix, word)
		return cut && isPlainPrefix(rest)
	})
}

// wordsBefore returns the words that fill the first n bytes of their key, and
// whether they fill them exactly.
func wordsBefore(words []string, n int) ([]string, bool) {
	i := 0
	for ; i < len(words) && n >= len(words[i]); i++ {
		n -= len(words[i])
	}
	return words[:i], n == 0
}

// wordsOf cuts a name at punctuation and in camelCase, into lower-case words.
func wordsOf(name string) (words []string) {
	var word []rune
	lower := false
	for _, r := range norm.NFKC.String(name) + " " {
		inWord := unicode.IsLetter(r) || unicode.IsDigit(r)
		if len(word) > 0 && (!inWord || lower && unicode.IsUpper(r)) {
			words, word = append(words, string(word)), word[:0]
		}
		if lower = unicode.IsLower(r); inWord {
			word = append(word, unicode.ToLower(r))
		}
	}
	return words
}

func keyOf(name string) string { return strings.Join(wordsOf(name), "") }

// is reports whether the column's name may mean r.
func (c *column) is(r role) bool {
	return slices.ContainsFunc(c.matches, func(m match) bool { return m.role == r })
}

// isUnit reports whether a cell could stand in a row of units under this column.
func (c *column) isUnit(cell string) bool {
	return slices.ContainsFunc(c.matches, func(m match) bool {
		_, ok := unitOfSuffix(quantityOf(m.role), keyOf(cell))
		return ok
	})
}
