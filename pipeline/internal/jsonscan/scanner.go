// Package jsonscan walks JSON text in place, for decoders that cannot afford
// reflection or allocation.
package jsonscan

import (
	"errors"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/trackline/trackline/pipeline/internal/scalar"
)

// MaxDepth is how deeply arrays and objects may nest inside a record.
const MaxDepth = 32

// Errors that a Scanner may stop at, beside those of syntax.
var (
	ErrShort = errors.New("the JSON ends too soon")
	ErrDeep  = fmt.Errorf("the JSON is nested more than %d deep", MaxDepth)
)

// A Kind is a type of JSON value.
type Kind uint8

// The kinds. A Word is whatever stands without quotes: a number, true or false,
// or the NaN that some encoders write. Its reader says whether it is sound.
const (
	Invalid Kind = iota
	Null
	Word
	String
	Object
	Array
)

// A Scanner reads values from Data. After an error every method does nothing, so
// a caller checks Err once, at the end of a record.
type Scanner struct {
	Data []byte
	Pos  int
	Err  error

	unescaped []byte
}

// Reset points s at data[pos:], and lets go of the strings that it has returned.
func (s *Scanner) Reset(data []byte, pos int) {
	s.Data, s.Pos, s.Err, s.unescaped = data, pos, nil, s.unescaped[:0]
}

// Peek skips white space and returns the next byte, or zero at the end.
func (s *Scanner) Peek() byte {
	for ; s.Pos < len(s.Data); s.Pos++ {
		if c := s.Data[s.Pos]; c > ' ' || c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

// Fail stops s, saying what should have stood at its position.
func (s *Scanner) Fail(want string) {
	switch {
	case s.Err != nil:
	case s.Pos >= len(s.Data):
		s.Err = ErrShort
	default:
		s.Err = fmt.Errorf("not JSON: expected %s at %s", want, scalar.Quote(s.Data[s.Pos:min(s.Pos+16, len(s.Data))]))
	}
}

// More reports whether the array or object that closer ends has another member.
// first says that none has been read yet.
func (s *Scanner) More(closer byte, first bool) bool {
	switch c := s.Peek(); {
	case s.Err != nil:
		return false
	case c == closer:
		s.Pos++
		return false
	case first:
		return true
	case c == ',':
		s.Pos++
		return true
	}
	s.Fail("a comma or " + string(rune(closer)))
	return false
}

// Key reads a member's name and its colon.
func (s *Scanner) Key() []byte {
	if s.Peek() != '"' {
		s.Fail("a name in double quotes")
		return nil
	}
	key := s.quoted()
	if s.Peek() != ':' {
		s.Fail("a colon")
		return nil
	}
	s.Pos++
	return key
}

// Value reads a scalar and returns its text, or steps inside an object or array.
func (s *Scanner) Value() (Kind, []byte) {
	switch c := s.Peek(); {
	case s.Err != nil:
		return Invalid, nil
	case c == '"':
		return String, s.quoted()
	case c == '{':
		s.Pos++
		return Object, nil
	case c == '[':
		s.Pos++
		return Array, nil
	}
	data, i := s.Data, s.Pos
	for i < len(data) && class[data[i]]&inWord != 0 {
		i++
	}
	word := data[s.Pos:i]
	if len(word) == 0 {
		s.Fail("a value")
		return Invalid, nil
	}
	if s.Pos = i; string(word) == "null" {
		return Null, nil
	}
	return Word, word
}

// Leave skips the rest of a value of this kind, which [Scanner.Value] has just
// begun inside depth others.
func (s *Scanner) Leave(kind Kind, depth int) {
	if kind < Object {
		return
	}
	if depth >= MaxDepth {
		s.Err = ErrDeep
		return
	}
	closer := byte(']')
	if kind == Object {
		closer = '}'
	}
	for first := true; s.More(closer, first); first = false {
		if kind == Object {
			s.Key()
		}
		inner, _ := s.Value()
		s.Leave(inner, depth+1)
	}
}

const (
	inWord = 1 << iota
	endsPlainString
)

var class = func() (t [256]uint8) {
	for _, c := range "0123456789+-.abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" {
		t[c] = inWord
	}
	t['"'], t['\\'], t['\n'] = endsPlainString, endsPlainString, endsPlainString
	return t
}()

func (s *Scanner) quoted() []byte {
	data, start := s.Data, s.Pos+1
	i := start
	for i < len(data) && class[data[i]]&endsPlainString == 0 {
		i++
	}
	if i < len(data) && data[i] == '"' {
		s.Pos = i + 1
		return data[start:i]
	}
	s.Pos = start
	return s.escaped()
}

func (s *Scanner) escaped() []byte {
	start := len(s.unescaped)
	for s.Err == nil && s.Pos < len(s.Data) && s.Data[s.Pos] != '\n' {
		c := s.Data[s.Pos]
		s.Pos++
		switch c {
		case '"':
			return s.unescaped[start:]
		case '\\':
			s.unescaped = utf8.AppendRune(s.unescaped, s.escape())
		default:
			s.unescaped = append(s.unescaped, c)
		}
	}
	s.Fail("a closing quote")
	return nil
}

var escapes = [256]rune{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// escape reads what follows a backslash.
func (s *Scanner) escape() rune {
	if s.Pos < len(s.Data) && escapes[s.Data[s.Pos]] != 0 {
		s.Pos++
		return escapes[s.Data[s.Pos-1]]
	}
	r := s.codeUnit()
	if rest := s.Data[s.Pos:]; utf16.IsSurrogate(r) && len(rest) > 1 && rest[0] == '\\' && rest[1] == 'u' {
		back := s.Pos
		s.Pos++
		if r = utf16.DecodeRune(r, s.codeUnit()); r == utf8.RuneError {
			s.Pos = back
		}
	}
	return r
}

// codeUnit reads u and four hexadecimal digits.
func (s *Scanner) codeUnit() (r rune) {
	for i := range 5 {
		var c byte
		if s.Pos < len(s.Data) {
			c = s.Data[s.Pos]
		}
		switch {
		case i == 0 && c == 'u':
		case i > 0 && c-'0' <= 9:
			r = r<<4 | rune(c-'0')
		case i > 0 && (c|0x20)-'a' < 6:
			r = r<<4 | rune((c|0x20)-'a'+10)
		default:
			s.Fail("an escape")
			return utf8.RuneError
		}
		s.Pos++
	}
	return r
}
