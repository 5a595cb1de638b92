package ais

import (
	"bytes"
	"fmt"
)

// A payload is a message as sentences carry it: six bits to a character.
type payload []byte

// check returns an error if p has a character that stands for no six bits.
func (p payload) check() error {
	for _, c := range p {
		if c < '0' || c > 'w' || c > 'W' && c < '`' {
			return fmt.Errorf("payload: %q is not a character of AIS", c)
		}
	}
	return nil
}

func (p payload) bits() int { return 6 * len(p) }

// A span is where a field stands in a message, in bits. An absent field has no width.
type span struct{ start, width int }

func (s span) end() int { return s.start + s.width }

// unsigned returns the field at s, which must lie within p and have at most 48 bits.
func (p payload) unsigned(s span) int64 {
	last := (s.end() + 5) / 6
	var v int64
	for _, c := range p[s.start/6 : last] {
		if c -= '0'; c > 39 {
			c -= 8
		}
		v = v<<6 | int64(c)
	}
	return v >> (6*last - s.end()) & (1<<s.width - 1)
}

func (p payload) signed(s span) int64 {
	return p.unsigned(s) << (64 - s.width) >> (64 - s.width)
}

// text returns the six-bit text at s, as far as p goes, without its padding.
func (p payload) text(s span) string {
	var text []byte
	for at := s.start; at+6 <= min(s.end(), p.bits()); at += 6 {
		c := byte(p.unsigned(span{at, 6}))
		if c == 0 {
			break
		}
		if c < 32 {
			c += 64
		}
		text = append(text, c)
	}
	return string(bytes.TrimSpace(text))
}
