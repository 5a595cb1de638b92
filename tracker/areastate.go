package tracker

import (
	"errors"

	"github.com/trackline/trackline/tracker/internal/codec"
	"github.com/trackline/trackline/tracker/internal/radar"
)

// appendBinary appends nothing for a tracker that has never had an area.
func (a *areas) appendBinary(b []byte) []byte {
	if len(a.all) == 0 && a.retired == 0 {
		return b
	}
	c := codec.Writer(b)
	a.code(c)
	return c.Data()
}

// restore reads exactly what appendBinary wrote.
func (a *areas) restore(data []byte) error {
	if len(data) == 0 {
		return nil
	}
	c := codec.Reader(data)
	if a.code(c); c.Err() != nil {
		return c.Err()
	}
	for _, r := range a.all {
		a.byKey[areaKey{r.Name(), r.recording}] = r
	}
	if len(a.byKey) != len(a.all) || len(c.Data()) > 0 {
		return errors.New("the saved list of radar areas does not hold together")
	}
	return nil
}

func (a *areas) code(c *codec.Codec) {
	codec.Ints(c, &a.retired)
	codec.List(c, &a.all, func(r **area) {
		if c.Reading() {
			*r = &area{Area: radar.Restore(c, a.settings)}
		} else {
			(*r).Save(c)
		}
		codec.Ints(c, &(*r).recording)
		codec.Ints(c, &(*r).expires)
		c.Bools(&(*r).ended)
	})
}
