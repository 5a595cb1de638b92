package pipeline

import (
	"fmt"
	"strconv"
	"strings"
)

// A Position is a place in the output logs, to resume reading from. Store it as
// text, in the same transaction as the results that came before it. The zero
// Position is no place.
type Position struct {
	logs      string   // their identity
	sequences []uint64 // of the last message read from each
}

// IsZero reports whether p is the zero Position.
func (p Position) IsZero() bool { return p.logs == "" }

// MarshalText implements [encoding.TextMarshaler].
func (p Position) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// String returns the position as one short line of text.
func (p Position) String() string {
	if p.IsZero() {
		return ""
	}
	b := []byte("1:" + p.logs)
	for _, s := range p.sequences {
		b = strconv.AppendUint(append(b, ':'), s, 10)
	}
	return string(b)
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Position) UnmarshalText(text []byte) error {
	if len(text) == 0 {
		*p = Position{}
		return nil
	}
	fields := strings.Split(string(text), ":")
	if len(fields) < 3 || fields[0] != "1" || fields[1] == "" {
		return fmt.Errorf("%.40q is not a position in the output logs", text)
	}
	sequences := make([]uint64, len(fields)-2)
	for i := range sequences {
		var err error
		if sequences[i], err = strconv.ParseUint(fields[2+i], 10, 63); err != nil {
			return fmt.Errorf("%.40q is not a position in the output logs: %w", text, err)
		}
	}
	*p = Position{fields[1], sequences}
	return nil
}
