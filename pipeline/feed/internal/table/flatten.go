package table

import (
	"bytes"
	"errors"
	"regexp"
	"slices"

	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/pipeline/internal/jsonscan"
)

var errCutShort = errors.New("not JSON: the line is cut short")

// A key is one name in JSON, at one place in the nesting.
type key struct {
	path     string // as a column is named: "position.lat"
	column   int    // from 1; zero until the key has had a value
	kind     jsonscan.Kind
	children map[string]*key
	records  *key // the root of the objects in its array

	// Records mostly repeat their keys in order, so the next is guessed and
	// compared whole.
	text        []byte // with its quotes and colon
	first, next *key
}

// A flattener makes a row of a JSON object, with a column for each path of keys
// that it has ever met.
type flattener struct {
	jsonscan.Scanner
	root    key
	known   int // keys
	columns []column
	keys    []*key // of each column
	cells   [][]byte
	news    bool // a column that may have a role has been added

	mayDescend bool
	descent    *key // the array of records at which flattening stopped
	depth      int  // of that array's object within the record
	unclosed   int
}

// record flattens the object at the scanner. It stops early, inside the bracket,
// at an array of records. If not fromStart, it goes on after such an array, which
// stood inside f.unclosed objects.
func (f *flattener) record(k *key, inherited [][]byte, fromStart, mayDescend bool) {
	clear(f.cells[copy(f.cells, inherited):])
	if f.descent, f.mayDescend = nil, mayDescend; fromStart {
		f.Pos++
		f.members(k, 0, true)
		return
	}
	// The rest of a holder: the objects round its array close, then it goes on.
	for range f.unclosed {
		for f.More('}', false) {
			f.Key()
			f.skipValue()
		}
	}
	f.members(k, 0, false)
}

func (f *flattener) skipValue() {
	kind, _ := f.Value()
	if f.Leave(kind, 1); f.Pos == len(f.Data) { // a number may go on
		f.Fail("more")
	}
}

func (f *flattener) members(parent *key, depth int, first bool) {
	if depth >= jsonscan.MaxDepth {
		f.Err = jsonscan.ErrDeep
	}
	for guess := &parent.first; f.descent == nil && f.More('}', first); first = false {
		k := *guess
		if f.Peek(); k != nil && bytes.HasPrefix(f.Data[f.Pos:], k.text) {
			f.Pos += len(k.text)
		} else if k = f.lookUp(parent); k == nil {
			f.skipValue()
			continue
		} else {
			*guess = k
		}
		guess = &k.next
		switch kind, text := f.Value(); kind {
		case jsonscan.Object:
			// In JSON lines, a brace that begins a line is the next record's.
			if f.Data[f.Pos-2] == '\n' && f.Data[1] == '"' {
				f.Err = errCutShort
			}
			f.members(k, depth+1, true)
		case jsonscan.Array:
			f.array(k, depth)
		default:
			f.set(k, kind, text)
		}
	}
}

// lookUp reads a key. It returns nil for a new one past the limits.
func (f *flattener) lookUp(parent *key) *key {
	start := f.Pos
	name := f.Key()
	k := parent.children[string(name)]
	if k != nil || f.Err != nil || f.known >= maxColumns || f.Pos-start > maxNameLength {
		return k
	}
	k = &key{path: string(name), text: bytes.Clone(f.Data[start:f.Pos])}
	if parent.children == nil {
		parent.children = map[string]*key{}
	}
	parent.children[k.path] = k
	if f.known++; parent.path != "" {
		k.path = parent.path + "." + k.path
	}
	return k
}

func (f *flattener) set(k *key, kind jsonscan.Kind, text []byte) {
	if f.Err != nil {
		return
	}
	if k.column == 0 {
		c := newColumn(k.path)
		f.columns, f.keys, f.cells = append(f.columns, c), append(f.keys, k), append(f.cells, nil)
		k.column, f.news = len(f.columns), f.news || len(c.matches) > 0
	}
	k.kind, f.cells[k.column-1] = kind, text
}

var (
	// recordKeys name arrays that hold records even if the first has no position.
	recordKeys = wordSet("features entity entities aircraft ac")
	// positionKey matches the text of an object that has a position somewhere.
	positionKey = regexp.MustCompile(`(?i)(lat|"coordinates"|"x"|"east|"range|"position"|"location")[^"]{0,16}"?\s*:`)
)

// array keeps an array as one cell, unless it holds the records.
func (f *flattener) array(k *key, depth int) {
	start := f.Pos - 1
	if c := f.Peek(); f.mayDescend && (c == '{' || c == ']') && !f.hasPosition() {
		holds := k.records != nil || recordKeys[k.path]
		if !holds && c == '{' {
			f.skipValue()
			holds = f.Err == nil && positionKey.Match(f.Data[start:f.Pos]) || f.Pos >= maxRecord
		}
		if f.Pos = start + 1; holds {
			f.descent, f.depth, f.Err = k, depth, nil
			return
		}
	}
	f.Leave(jsonscan.Array, depth+1)
	f.set(k, jsonscan.Array, f.Data[start:f.Pos])
}

// hasPosition reports whether the row so far has a part of a position of its own.
func (f *flattener) hasPosition() bool {
	isPosition := func(m match) bool {
		return m.rank < rankLoose && slices.Contains([]role{field.Lat, field.Lon, field.X, field.Azimuth, roleLonLat}, m.role)
	}
	for i := range f.columns {
		if c := &f.columns[i]; f.cells[i] != nil && !c.outer && slices.ContainsFunc(c.matches, isPosition) {
			return true
		}
	}
	return false
}

// holder returns the object that was just flattened as the holder of an array.
func (f *flattener) holder(object, array *key, depth int) *holder {
	if array.records == nil {
		array.records = new(key)
	}
	h := &holder{object: object, records: array.records, depth: depth, cells: slices.Clone(f.cells)}
	for i, cell := range h.cells {
		if f.keys[i] == array {
			h.cells[i] = nil
		} else if h.cells[i] = bytes.Clone(cell); cell != nil && !f.columns[i].outer {
			f.columns[i].outer, f.news = true, true
		}
	}
	return h
}
