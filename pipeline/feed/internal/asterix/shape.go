package asterix

import (
	"errors"
	"fmt"
)

// A shape says how long a data item is, so that any item can be passed over.
type shape struct {
	form  form
	size  int     // bytes: of the item, of each extent, or of each repetition
	parts []shape // of a compound item
}

type form uint8

const (
	formSpare form = iota // not defined: its length is unknown
	formFixed
	formExtended   // goes on while its last bit is set
	formRepetitive // a count, then so many repetitions
	formExplicit   // its first byte is its length
	formCompound   // a presence map, then the parts that it names
	formRandom     // a count, then so many items, each after its number
)

var (
	spare    = shape{}
	extended = shape{form: formExtended, size: 1}
	explicit = shape{form: formExplicit}
	random   = shape{form: formRandom}
)

func fixed(size int) shape          { return shape{form: formFixed, size: size} }
func repetitive(size int) shape     { return shape{form: formRepetitive, size: size} }
func compound(parts ...shape) shape { return shape{form: formCompound, parts: parts} }

// octets is a compound item whose n parts are one byte each.
func octets(n int) shape {
	parts := make([]shape, n)
	for i := range parts {
		parts[i] = fixed(1)
	}
	return compound(parts...)
}

var (
	errOverrun   = errors.New("runs past the end of its block")
	errUndefined = errors.New("is not defined")
	errNoLength  = errors.New("states a length of 0")
)

// length returns the length of the item at the start of b.
func (s *shape) length(b []byte) (int, error) {
	if len(b) == 0 {
		return 0, errOverrun
	}
	n := s.size
	switch s.form {
	case formFixed:
	case formExtended:
		for n <= len(b) && b[n-1]&1 != 0 {
			n += s.size
		}
	case formRepetitive:
		n = 1 + int(b[0])*s.size
	case formExplicit:
		if n = int(b[0]); n == 0 {
			return 0, errNoLength
		}
	case formCompound:
		return s.walk(b, nil)
	default:
		return 0, errUndefined
	}
	if n > len(b) {
		return 0, errOverrun
	}
	return n, nil
}

// walk returns the length of a compound item, and shows each part to visit, if given.
func (s *shape) walk(b []byte, visit func(part int, data []byte)) (int, error) {
	n, err := extended.length(b)
	if err != nil {
		return 0, err
	}
	for i := range presence(b[:n]).all {
		if i >= len(s.parts) {
			return 0, fmt.Errorf("has a part %d, which %w", i+1, errUndefined)
		}
		size, err := s.parts[i].length(b[n:])
		if err != nil {
			return 0, err
		}
		if visit != nil {
			visit(i, b[n:n+size])
		}
		n += size
	}
	return n, nil
}

// A presence map has seven flags in each byte, from the highest bit down.
type presence []byte

// all yields the number of each flag that is set, from 0.
func (p presence) all(yield func(int) bool) {
	for i, flags := range p {
		for bit := range 7 {
			if flags&(0x80>>bit) != 0 && !yield(7*i+bit) {
				return
			}
		}
	}
}
