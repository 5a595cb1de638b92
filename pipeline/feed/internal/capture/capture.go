// Package capture reads the UDP and TCP payloads of a pcap or pcapng file. It
// never allocates by a length that the file states, and knows where in the file
// each payload stands.
package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"strconv"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

const (
	// MagicSize is how many bytes Detect needs.
	MagicSize = 4
	// MaxFrame is the size of an Ethernet jumbo frame.
	MaxFrame = 9000
	// MaxRecord is the largest packet record that is read, in bytes.
	MaxRecord     = 128 << 10
	maxInterfaces = 1024

	pcapMicro = 0xA1B2C3D4
	pcapNano  = 0xA1B23C4D
	// The types of pcapng blocks.
	ngSection   = 0x0A0D0D0A
	ngInterface = 1
	ngOldPacket = 2
	ngSimple    = 3
	ngPacket    = 6
	ngByteOrder = 0x1A2B3C4D
)

// Detect reports whether head is the start of a capture.
func Detect(head []byte) bool {
	return len(head) >= MagicSize && (binary.BigEndian.Uint32(head) == ngSection || byteOrder(head, pcapMicro, pcapNano) != nil)
}

// byteOrder returns the order in which b starts with one of the numbers, or nil.
func byteOrder(b []byte, magics ...uint32) binary.ByteOrder {
	for _, magic := range magics {
		for _, order := range [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			if order.Uint32(b) == magic {
				return order
			}
		}
	}
	return nil
}

// A Packet is the payload of one UDP datagram or TCP segment.
type Packet struct {
	Payload []byte // not empty; valid until the next call of Next
	Port    uint16 // of its destination
	Time    int64  // of its capture, or format.NoTime
	Offset  int64  // of the payload in the file; of a reassembled one, that of its last record
}

type link struct {
	kind      uint16
	perSecond uint64 // units of time
}

// A Reader reads one capture.
type Reader struct {
	r      *bufio.Reader
	skip   func(reason string)
	order  binary.ByteOrder
	ng     bool
	links  []link
	offset int64 // of the record in hand
	used   int   // its length
	ended  bool
	pieces reassembler
}

// NewReader returns a Reader of r, whose buffer must hold MaxRecord bytes. It
// counts other traffic with skip.
func NewReader(r *bufio.Reader, skip func(reason string)) *Reader { return &Reader{r: r, skip: skip} }

// Next returns the next packet. Damage gives a [*format.RecordError]; if it is
// in the file's own structure, io.EOF follows.
func (c *Reader) Next() (Packet, error) {
	for !c.ended {
		n, _ := c.r.Discard(c.used) // an error comes again from Peek
		c.offset += int64(n)
		head, err := c.r.Peek(MagicSize)
		if len(head) == 0 && n == c.used {
			return Packet{}, err
		}
		var r frame
		switch {
		case err != nil:
			err = cutShort(err)
		case c.ng || c.order == nil && binary.BigEndian.Uint32(head) == ngSection:
			c.ng = true
			r, err = c.block()
		default:
			r, err = c.record()
		}
		if c.ended = err != nil; err == nil && r.data != nil {
			var p Packet
			if p, err = c.unwrap(r); p.Payload != nil {
				return p, nil
			}
		}
		if err != nil {
			return Packet{}, &format.RecordError{Place: "offset " + strconv.FormatInt(c.offset, 10), Err: err}
		}
	}
	return Packet{}, io.EOF
}

// A frame is what an interface captured.
type frame struct {
	data  []byte
	start int // of data, in its record
	link  uint16
	time  int64
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return errors.New("the capture ends in mid-packet")
	}
	return err
}

func (c *Reader) peek(n int64) ([]byte, error) {
	if n > MaxRecord {
		return nil, fmt.Errorf("a record of %d bytes is past the limit of %d; the rest of the capture cannot be found", n, MaxRecord)
	}
	b, err := c.r.Peek(int(n))
	c.used = len(b)
	return b, cutShort(err)
}

// record reads the header or the next record of a pcap file.
func (c *Reader) record() (frame, error) {
	if c.order == nil {
		b, err := c.peek(24)
		if err != nil {
			return frame{}, err
		}
		if c.order = byteOrder(b, pcapMicro, pcapNano); c.order == nil {
			return frame{}, errors.New("not a pcap file")
		}
		c.links = []link{{uint16(c.order.Uint32(b[20:])), 1e6}}
		if c.order.Uint32(b) == pcapNano {
			c.links[0].perSecond = 1e9
		}
		return frame{}, nil
	}
	b, err := c.peek(16)
	if err == nil {
		b, err = c.peek(16 + int64(c.order.Uint32(b[8:])))
	}
	if err != nil {
		return frame{}, err
	}
	l := c.links[0]
	return frame{b[16:], 16, l.kind, l.time(uint64(c.order.Uint32(b))*l.perSecond + uint64(c.order.Uint32(b[4:])))}, nil
}

// block reads the next block of a pcapng file.
func (c *Reader) block() (frame, error) {
	b, err := c.peek(12)
	if err != nil {
		return frame{}, err
	}
	if binary.BigEndian.Uint32(b) == ngSection {
		if c.order, c.links = byteOrder(b[8:], ngByteOrder), nil; c.order == nil {
			return frame{}, errors.New("a section of the capture has no byte order")
		}
	}
	kind, length := c.order.Uint32(b), int64(c.order.Uint32(b[4:]))
	if length < 12 || length%4 != 0 || length > math.MaxInt32 {
		return frame{}, fmt.Errorf("a block of the capture states %d bytes", length)
	}
	if kind != ngInterface && kind != ngOldPacket && kind != ngSimple && kind != ngPacket {
		c.used = int(length)
		return frame{}, nil
	}
	if b, err = c.peek(length); err != nil {
		return frame{}, err
	}
	return c.content(kind, b[:len(b)-4])
}

func (c *Reader) content(kind uint32, b []byte) (frame, error) {
	switch {
	case kind == ngInterface && len(b) >= 16 && len(c.links) < maxInterfaces:
		c.links = append(c.links, link{c.order.Uint16(b[8:]), c.resolution(b[16:])})
		return frame{}, nil
	case kind == ngSimple && len(b) >= 12 && len(c.links) > 0:
		return frame{b[12:], 12, c.links[0].kind, format.NoTime}, nil
	case (kind == ngPacket || kind == ngOldPacket) && len(b) >= 28:
		index, size := int64(c.order.Uint32(b[8:])), int64(c.order.Uint32(b[20:]))
		if kind == ngOldPacket {
			index = int64(c.order.Uint16(b[8:]))
		}
		if index < int64(len(c.links)) && 28+size <= int64(len(b)) {
			l := c.links[index]
			return frame{b[28 : 28+size], 28, l.kind, l.time(uint64(c.order.Uint32(b[12:]))<<32 | uint64(c.order.Uint32(b[16:])))}, nil
		}
	}
	return frame{}, fmt.Errorf("a block of type %d does not fit its length or its interface", kind)
}

// resolution returns the units of time in a second, from an interface's options.
func (c *Reader) resolution(options []byte) uint64 {
	const timeResolution = 9
	for len(options) >= 5 {
		if power := options[4]; c.order.Uint16(options) == timeResolution {
			if power&0x80 != 0 {
				return 1 << min(power&0x7F, 63)
			}
			return uint64(math.Pow10(int(min(power, 18))))
		}
		options = options[min(len(options), 4+(int(c.order.Uint16(options[2:]))+3)&^3):]
	}
	return 1e6
}

// time returns a count of units as Unix nanoseconds. Captures that were made
// from other files often start at 0, which is no date.
func (l link) time(units uint64) int64 {
	seconds := units / l.perSecond
	if seconds < 365*86_400 || seconds > math.MaxUint32 {
		return format.NoTime
	}
	hi, lo := bits.Mul64(units%l.perSecond, 1e9)
	nanos, _ := bits.Div64(hi, lo, l.perSecond)
	return int64(seconds*1e9 + nanos)
}
