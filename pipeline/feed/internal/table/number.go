package table

import (
	"bytes"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/trackline/trackline/pipeline/internal/scalar"
)

// A decimalMark is what a table puts before a fraction.
type decimalMark uint8

const (
	decimalUnknown decimalMark = iota
	decimalPoint
	decimalComma
)

func decimalMarkNamed(name string) decimalMark {
	return map[string]decimalMark{"point": decimalPoint, "comma": decimalComma}[name]
}

// A looseNumber is a number as a person or a spreadsheet wrote it.
type looseNumber struct {
	// asPoint and asComma are its plain text if that is the decimal mark, and
	// empty where it cannot be. Both are set for 1,234.
	asPoint, asComma string
}

// parseLooseNumber reads a number with spaces round it, full-width digits, a
// typographic minus, marks between thousands, or a decimal comma.
func parseLooseNumber(cell []byte) (looseNumber, bool) {
	s := strings.TrimSpace(string(cell))
	if strings.ContainsFunc(s, func(r rune) bool { return r > 127 }) {
		s = strings.NewReplacer("−", "-", "–", "-", "’", "'").Replace(norm.NFKC.String(s))
	}
	n := looseNumber{withMark(s, ".", ","), withMark(s, ",", ".")}
	return n, n.asPoint != "" || n.asComma != ""
}

// withMark returns s as a plain number, or "" if it is none with these marks.
func withMark(s, decimal, thousands string) string {
	whole, fraction, marked := strings.Cut(s, decimal)
	if i := strings.IndexAny(whole, thousands+" '"); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		if first := strings.TrimLeft(groups[0], "+-"); first == "" || len(first) > 3 || first[0] == '0' {
			return ""
		}
		for _, g := range groups[1:] {
			if len(g) != 3 || !isDigits([]byte(g)) {
				return ""
			}
		}
		whole = strings.Join(groups, "")
	}
	if s = whole; marked {
		s += "." + fraction
	}
	if _, ok := scalar.ParseFloat([]byte(s)); !ok {
		return ""
	}
	return s
}

// shows returns the decimal mark that n proves. small says that the number
// cannot reach a thousand.
func (n looseNumber) shows(small bool) decimalMark {
	switch {
	case n.asPoint == n.asComma:
		return decimalUnknown
	case n.asComma == "", small && n.asPoint != "" && strings.Contains(n.asPoint, "."):
		return decimalPoint
	case n.asPoint == "", small:
		return decimalComma
	}
	return decimalUnknown
}

// isSmall reports whether the numbers of b stay under a thousand.
func (b *binding) isSmall() bool { return b.unit.name == "deg" || b.unit.name == "rad" }

// readUnusualNumber reads a cell that is not a plain number, or that may not be
// the plain number that it seems.
func (c *converter) readUnusualNumber(b *binding, cell []byte) (v float64, present bool, err error) {
	cell = bytes.TrimSpace(cell)
	optional := !isEssential(b.role)
	if isAbsent(cell) || optional && !c.plan.isOwn(b.role) && isNoValue(cell) {
		return 0, false, nil
	}
	n, ok := parseLooseNumber(cell)
	if !ok {
		if v, ok = parseWrittenValue(b, string(cell)); ok {
			return v, true, nil
		}
		return 0, false, fmt.Errorf("%s is not a finite number", scalar.Quote(cell))
	}
	mark := n.shows(b.isSmall())
	if mark == decimalUnknown && n.asPoint != n.asComma {
		if c.decimal == decimalUnknown && c.semicolons && bytes.ContainsRune(cell, ',') {
			c.useDecimal(decimalComma) // which is why spreadsheets use semicolons
		}
		if mark = c.decimal; mark == decimalUnknown && bytes.ContainsRune(cell, ',') {
			return 0, false, ambiguous("%s could be %s or %s: say which with --decimal point or --decimal comma", scalar.Quote(cell), n.asPoint, n.asComma)
		}
	} else if c.decimal == decimalUnknown && mark == decimalComma {
		c.useDecimal(mark)
	}
	plain := n.asPoint
	if mark == decimalComma {
		plain = n.asComma
	}
	v, _ = scalar.ParseFloat([]byte(plain))
	return v, true, nil
}

func (c *converter) useDecimal(mark decimalMark) {
	if c.decimal = mark; mark == decimalComma {
		c.Note("numbers have a decimal comma")
	}
}

// surveyDecimal counts, by mark, the numbers of a row that prove one.
func (c *converter) surveyDecimal(row [][]byte, proofs *[decimalComma + 1]int) {
	for i := range c.numeric {
		if b := &c.numeric[i]; b.column < len(row) {
			if n, ok := parseLooseNumber(row[b.column]); ok {
				proofs[n.shows(b.isSmall())]++
			}
		}
	}
}

// parseWrittenValue reads an angle in degrees and minutes, or a number that is
// followed by the unit of its column.
func parseWrittenValue(b *binding, cell string) (float64, bool) {
	if b.unit.name == "deg" || b.unit.name == degreesMinutes {
		return parseDegrees(cell, b.role)
	}
	end := strings.LastIndexAny(cell, "0123456789") + 1
	if unitsByKey[quantityOf(b.role)][keyOf(cell[end:])] != b.unit {
		return 0, false
	}
	return scalar.ParseFloat([]byte(cell[:end]))
}

var (
	// absentWords are how databases and statistics programs write an empty cell.
	absentWords = wordSet(`na n/a #n/a <na> null none nil \n - --`)
	// noValueWords stand for no value too, in the optional columns of other programs.
	noValueWords = wordSet(`nan -nan unknown undefined ground`)
)

func isAbsent(cell []byte) bool {
	return len(cell) == 0 || len(cell) <= 4 && absentWords[strings.ToLower(string(cell))]
}

func isNoValue(cell []byte) bool { return noValueWords[strings.ToLower(string(cell))] }

func isDigits(b []byte) bool {
	for _, c := range b {
		if c-'0' > 9 {
			return false
		}
	}
	return len(b) > 0
}

func dropGrouping(r rune) rune {
	if strings.ContainsRune(",.' \u00a0\u202f", r) {
		return -1
	}
	return r
}
