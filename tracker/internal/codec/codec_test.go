package codec

import (
	"errors"
	"reflect"
	"testing"
)

type sample struct {
	small   uint8
	signed  int32
	set     bool
	numbers [2]float64
	narrow  float32
	names   []string
}

func (s *sample) code(c *Codec) {
	Ints(c, &s.small)
	Ints(c, &s.signed)
	c.Bools(&s.set)
	c.Array(s.numbers[:])
	c.Float32s(&s.narrow)
	List(c, &s.names, func(name *string) { c.Strings(name) })
}

func TestWhatIsWrittenIsReadAndAnyCutIsAnError(t *testing.T) {
	want := sample{7, -9, true, [2]float64{1.5, -1e300}, 0.1, []string{"", "ship"}}
	w := Writer(nil)
	want.code(w)
	for n := range len(w.Data()) + 1 {
		var got sample
		r := Reader(w.Data()[:n])
		got.code(r)
		if n < len(w.Data()) && !errors.Is(r.Err(), ErrShort) {
			t.Errorf("cut to %d bytes: %v", n, r.Err())
		}
		if n == len(w.Data()) && (r.Err() != nil || !reflect.DeepEqual(got, want)) {
			t.Errorf("read %v, %v; want %v", got, r.Err(), want)
		}
	}
}
