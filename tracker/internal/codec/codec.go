// Package codec saves and restores state with one description of it: the same
// calls, in the same order, write each field or read it back.
//
// Numbers are little-endian and of fixed width. A string or a list follows its
// length, which is a uint32.
package codec

import (
	"encoding/binary"
	"errors"
	"math"
	"unsafe"
)

// ErrShort reports data that ends before what it describes.
var ErrShort = errors.New("the data ends too soon")

// A Codec either writes or reads. After an error it reads zeros.
type Codec struct {
	data    []byte
	reading bool
	err     error
}

// Writer returns a Codec that appends to b.
func Writer(b []byte) *Codec { return &Codec{data: b} }

// Reader returns a Codec that reads data.
func Reader(data []byte) *Codec { return &Codec{data: data, reading: true} }

// Data returns all that was written, or what is still unread.
func (c *Codec) Data() []byte { return c.data }

// Reading reports whether c reads.
func (c *Codec) Reading() bool { return c.reading }

// Err returns the first error.
func (c *Codec) Err() error { return c.err }

// Fail records an error, unless there is one already, and ends the reading.
func (c *Codec) Fail(err error) {
	if c.err == nil {
		c.err, c.data = err, nil
	}
}

func (c *Codec) take(n int) []byte {
	if n > len(c.data) {
		c.Fail(ErrShort)
		return nil
	}
	b := c.data[:n]
	c.data = c.data[n:]
	return b
}

// word moves the low size bytes of v.
func (c *Codec) word(v uint64, size int) uint64 {
	if !c.reading {
		c.data = binary.LittleEndian.AppendUint64(c.data, v)[:len(c.data)+size]
		return v
	}
	var b [8]byte
	copy(b[:], c.take(size))
	return binary.LittleEndian.Uint64(b[:])
}

// Ints moves integers, each in its own width.
func Ints[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int32 | ~int64](c *Codec, vs ...*T) {
	for _, v := range vs {
		*v = T(c.word(uint64(*v), int(unsafe.Sizeof(*v))))
	}
}

// Bools moves truth values, a byte each.
func (c *Codec) Bools(vs ...*bool) {
	for _, v := range vs {
		var b uint64
		if *v {
			b = 1
		}
		*v = c.word(b, 1) != 0
	}
}

// Floats moves numbers, bit for bit.
func (c *Codec) Floats(vs ...*float64) {
	for _, v := range vs {
		*v = math.Float64frombits(c.word(math.Float64bits(*v), 8))
	}
}

// Float32s moves numbers, bit for bit.
func (c *Codec) Float32s(vs ...*float32) {
	for _, v := range vs {
		*v = math.Float32frombits(uint32(c.word(uint64(math.Float32bits(*v)), 4)))
	}
}

// Array moves numbers whose count both sides know.
func (c *Codec) Array(vs []float64) {
	if c.reading {
		for i := range vs {
			c.Floats(&vs[i])
		}
		return
	}
	data := c.data
	for _, v := range vs {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	c.data = data
}

// Len moves the length of a list whose items take at least a byte each, and
// returns it. It never returns more than the data could hold.
func (c *Codec) Len(n int) int {
	length := c.word(uint64(n), 4)
	if c.reading && length > uint64(len(c.data)) {
		c.Fail(ErrShort)
		return 0
	}
	return int(length)
}

// Bytes moves a run of bytes, and returns it. What is read is not a copy.
func (c *Codec) Bytes(b []byte) []byte {
	n := c.Len(len(b))
	if c.reading {
		return c.take(n)
	}
	c.data = append(c.data, b...)
	return b
}

// Strings moves strings.
func (c *Codec) Strings(vs ...*string) {
	for _, v := range vs {
		if n := c.Len(len(*v)); c.reading {
			*v = string(c.take(n))
		} else {
			c.data = append(c.data, *v...)
		}
	}
}

// List moves a slice, with item moving each element.
func List[T any](c *Codec, list *[]T, item func(*T)) {
	n := c.Len(len(*list))
	for i := 0; i < n && c.err == nil; i++ {
		if c.reading {
			*list = append((*list)[:i], *new(T))
		}
		item(&(*list)[i])
	}
}
