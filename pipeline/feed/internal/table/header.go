package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/trackline/trackline/pipeline/internal/field"
)

const (
	anySeparator = ",;\t| "
	// maxTitleLines is how many lines of titles and comments may stand above the header.
	maxTitleLines = 200
)

// A header is the line that names a table's columns.
type header struct {
	separator byte
	columns   []column
	isRow     bool // the table has no header: the user gave column numbers, and this is its first row
}

// readHeader returns the header that line is, if it names a position when cut at
// one of the separators.
func (s Settings) readHeader(line []byte, separators string) (header, bool) {
	line = trimHeader(line)
	for _, separator := range []byte(separators) {
		if separator == ' ' && bytes.ContainsAny(line, ",;") { // a sentence about the table
			continue
		}
		h := header{separator: separator}
		cells, _ := (&splitter{separator: separator}).split(line)
		if h.isRow = slices.ContainsFunc(cells, isValue); h.isRow && !s.numbersColumns() {
			h.isRow = false
			// Other columns may have numbers for names, but no row of data is mostly words.
			if 2*len(slices.DeleteFunc(slices.Clone(cells), isValue)) <= len(cells) {
				continue
			}
		}
		for i, cell := range cells {
			if h.isRow {
				cell = strconv.AppendInt(nil, int64(i+1), 10)
			}
			h.columns = append(h.columns, newColumn(string(bytes.TrimSpace(cell))))
		}
		if p, _ := newPlan(h.columns, nil, s.Columns, nil); p.namesPosition() && (!h.isRow || p.fits(cells)) {
			return h, true
		}
	}
	return header{}, false
}

// trimHeader takes off the comment mark that some programs put before a header.
func trimHeader(line []byte) []byte {
	line = bytes.TrimPrefix(line, []byte("\ufeff"))
	if bare := bytes.TrimLeft(line, "#%"); len(bare) > 0 && !strings.Contains(anySeparator[:4], string(bare[:1])) {
		return bare
	}
	return line
}

func isValue(cell []byte) bool {
	_, ok := parseLooseNumber(cell)
	return ok
}

// numbersColumns reports whether the user gave any column by its number.
func (s Settings) numbersColumns() bool {
	for _, spec := range s.Columns {
		if number, _, _ := strings.Cut(spec, ":"); isDigits([]byte(number)) {
			return true
		}
	}
	return false
}

// namesPosition reports whether the columns are enough for a header. A lone
// "Location" is more likely a line of the title.
func (p *plan) namesPosition() bool {
	if p.hasPair(field.Lat) || p.hasPair(field.X) || p.hasPair(field.Range) {
		return true
	}
	return p.hasPosition() && (p.hasTime() || p.bindings[roleLatLon].chosen || p.bindings[roleLonLat].chosen)
}

// fits reports whether a row has digits where its position should be.
func (p *plan) fits(row [][]byte) bool {
	return slices.ContainsFunc([]role{field.Lat, field.X, field.Range, roleLatLon, roleLonLat}, func(r role) bool {
		return p.has(r) && p.bindings[r].column < len(row) && bytes.ContainsAny(row[p.bindings[r].column], "0123456789")
	})
}

// takeUnits adds a row of units to the names above them, if that is what it is.
func (h *header) takeUnits(row [][]byte) bool {
	found := false
	for i, cell := range row[:min(len(row), len(h.columns))] {
		c := &h.columns[i]
		if isValue(cell) {
			return false
		}
		if c.is(field.Lat) || c.is(field.X) || c.is(field.Range) {
			found = found || len(bytes.TrimSpace(cell)) > 0 && !isAbsent(cell) && c.isUnit(string(cell))
		}
	}
	for i := 0; found && i < min(len(row), len(h.columns)); i++ {
		c := &h.columns[i]
		if unit := strings.Trim(string(row[i]), " ()[]"); unit != "" {
			c.matches = newColumn(c.name + " (" + unit + ")").matches
		}
	}
	return found
}

// guessColumns returns the cells of what was probably meant as the header, for a message.
func guessColumns(lines [][]byte) (columns []column) {
	for _, line := range lines {
		for _, separator := range []byte(anySeparator[:4]) {
			if cells, _ := (&splitter{separator: separator}).split(line); len(cells) > len(columns) {
				columns = columns[:0]
				for _, cell := range cells {
					columns = append(columns, column{name: string(cell)})
				}
			}
		}
	}
	return columns
}

func (s Settings) detectCSV(head []byte) int {
	if bytes.IndexByte(head, 0) >= 0 {
		head = head[:bytes.IndexByte(head, 0)+1]
	}
	n := 0
	for line := range bytes.Lines(head) {
		if n++; n > maxTitleLines || line[len(line)-1] != '\n' || opensJSON(line) {
			break
		}
		// A receiver's log may open with comments that look like a header.
		if _, ok := s.readHeader(line[:len(line)-1], anySeparator); ok && (line[0] != '#' || !bytes.HasSuffix(head, line)) {
			return 55
		}
	}
	if bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' }) || bytes.HasPrefix(head, []byte("<")) {
		return 0
	}
	return 1 // any other text: the decoder says best what it lacks
}
