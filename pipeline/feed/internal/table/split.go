package table

import (
	"bytes"
	"errors"
	"fmt"
)

var (
	errOpenQuote  = errors.New("a quote is not closed")
	errAfterQuote = errors.New("text follows a closing quote")
	errTooWide    = fmt.Errorf("more cells than the limit of %d", maxColumns)
)

// A splitter cuts records into cells. A space as the separator stands for any
// run of spaces and tabs.
type splitter struct {
	separator byte
	cells     [][]byte
	unquoted  []byte
}

// split returns cells that are valid until the next call. It leaves record as it is.
func (s *splitter) split(record []byte) ([][]byte, error) {
	if n := len(record); n > 0 && record[n-1] == '\r' {
		record = record[:n-1]
	}
	if s.separator == ' ' || len(record) > maxColumns || bytes.IndexByte(record, '"') >= 0 {
		return s.splitQuoted(record)
	}
	cells, start, separator := s.cells[:0], 0, s.separator
	for i, c := range record {
		if c == separator {
			cells, start = append(cells, record[start:i]), i+1
		}
	}
	cells = append(cells, record[start:])
	s.cells = cells
	return cells, nil
}

func (s *splitter) splitQuoted(record []byte) ([][]byte, error) {
	s.cells, s.unquoted = s.cells[:0], s.unquoted[:0]
	if s.separator == ' ' {
		record = bytes.TrimSpace(record)
	}
	for len(s.cells) <= maxColumns {
		record = s.skipPadding(record)
		var cell []byte
		if len(record) > 0 && record[0] == '"' {
			var closed bool
			if cell, record, closed = s.quoted(record[1:]); !closed {
				return nil, errOpenQuote
			}
			if s.separator != ' ' {
				record = s.skipPadding(record)
			}
			if s.cellEnd(record) > 0 {
				return nil, errAfterQuote
			}
		} else {
			end := s.cellEnd(record)
			cell, record = record[:end], record[end:]
		}
		if s.cells = append(s.cells, cell); len(record) == 0 {
			return s.cells, nil
		}
		record = record[1:]
	}
	return nil, errTooWide
}

func (s *splitter) skipPadding(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t' && s.separator != '\t') {
		b = b[1:]
	}
	return b
}

func (s *splitter) cellEnd(b []byte) int {
	for i, c := range b {
		if c == s.separator || c == '\t' && s.separator == ' ' {
			return i
		}
	}
	return len(b)
}

// quoted reads a cell from after its opening quote.
func (s *splitter) quoted(b []byte) (cell, rest []byte, closed bool) {
	start := len(s.unquoted)
	for {
		i := bytes.IndexByte(b, '"')
		switch {
		case i < 0:
			return nil, nil, false
		case i+1 < len(b) && b[i+1] == '"':
			s.unquoted, b = append(s.unquoted, b[:i+1]...), b[i+2:]
		case len(s.unquoted) == start:
			return b[:i], b[i+1:], true
		default:
			s.unquoted = append(s.unquoted, b[:i]...)
			return s.unquoted[start:], b[i+1:], true
		}
	}
}
