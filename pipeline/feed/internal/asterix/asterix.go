// Package asterix decodes EUROCONTROL's surveillance format: categories 001 and
// 002, 010, 021, 034 and 048, and 062, as a plain stream, in two recorders'
// framings, or in a packet capture. A category is a table in categories.go.
package asterix

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/trackline/trackline/pipeline/feed/internal/capture"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/tracker"
)

// Format is ASTERIX in any of its containers.
var Format = format.Format{Name: "asterix", Binary: true, Detect: detect, Open: open}

// The reasons for which sound records and packets are left out.
const (
	SkipService    = "ASTERIX service message"
	SkipNoPosition = "ASTERIX report without a position"
	SkipPacket     = "packet that is not ASTERIX"
)

// headSize is how much of a recording is read to find its framing.
const headSize = 8 << 10

func detect(head []byte) int {
	if capture.Detect(head) {
		return 95
	}
	head = head[:min(len(head), headSize)]
	// Block lengths and small numbers put such bytes in any ASTERIX. Text has none,
	// and the search below takes a millisecond to give up on it.
	if !slices.ContainsFunc(head, func(b byte) bool { return b < '\t' }) {
		return 0
	}
	switch f, covered := findFraming(head); {
	case covered == 0:
		return 0
	case 2*covered >= len(head)-f.preamble:
		return 95
	}
	return 60
}

// findFraming returns the framing that accounts for most of head.
func findFraming(head []byte) (best framing, covered int) {
	r := bufio.NewReaderSize(nil, len(head)+1)
	for _, f := range framings {
		r.Reset(bytes.NewReader(head))
		if n := newFramer(r, f, &parser{}).cover(); n > covered {
			best, covered = f, n
		}
	}
	return best, covered
}

type decoder struct {
	o      format.Options
	r      *bufio.Reader
	parser parser
	// One of these two is set by the first call of Next.
	frames  *framer
	packets *capture.Reader
	ports   map[uint16]bool // that have carried ASTERIX
	end     error

	blocks   []byte // the rest of the frame or packet in hand
	offset   int64  // of blocks
	captured int64  // when they were, or format.NoTime

	reports
}

func open(r io.Reader, o format.Options) (format.Decoder, error) {
	d := &decoder{o: o, r: bufio.NewReaderSize(r, window), ports: map[uint16]bool{}, captured: format.NoTime}
	d.parser.habits = map[habitKey]habit{}
	d.sensors, d.latest = map[uint16]*sensor{}, format.NoTime
	return d, nil
}

func (d *decoder) Place() string { return place(d.last) }

func (d *decoder) Next(m *tracker.Measurement) error {
	for !d.pop(m) {
		var err error
		switch {
		case len(d.blocks) > 0:
			err = d.takeBlock()
		case d.end != nil:
			return d.end
		case d.frames != nil:
			d.blocks, d.offset, err = d.frames.next()
		case d.packets != nil:
			err = d.takePacket()
		default:
			err = d.begin()
		}
		if _, damaged := errors.AsType[*format.RecordError](err); damaged {
			return err
		}
		d.end = err
	}
	return nil
}

// begin finds the container.
func (d *decoder) begin() error {
	size := headSize
	if d.o.Now != nil {
		if _, err := d.r.Peek(capture.MagicSize); err != nil {
			return err
		}
		size = min(size, d.r.Buffered())
	}
	head, err := d.r.Peek(size)
	if capture.Detect(head) {
		d.packets = capture.NewReader(d.r, d.o.Skip)
		return nil
	}
	f, _ := findFraming(head)
	d.frames = newFramer(d.r, f, &d.parser)
	d.frames.live, d.frames.err, d.frames.size = d.o.Now != nil, err, int64(len(head))
	return nil
}

// takePacket reads the next packet. A capture may hold any traffic, so one that
// is not whole blocks counts as damaged only if there is a sign that it was meant to be.
func (d *decoder) takePacket() error {
	p, err := d.packets.Next()
	if err != nil {
		return err
	}
	n := blockLength(p.Payload)
	if !tiles(p.Payload) && !d.ports[p.Port] && (n == 0 || n > capture.MaxFrame || categories[p.Payload[0]] == nil) {
		d.o.Skip(SkipPacket)
		return nil
	}
	d.ports[p.Port] = d.ports[p.Port] || n <= len(p.Payload) && categories[p.Payload[0]] != nil
	d.blocks, d.offset, d.captured = p.Payload, p.Offset, p.Time
	return nil
}

func (d *decoder) takeBlock() error {
	n, offset := blockLength(d.blocks), d.offset
	if left := len(d.blocks); n == 0 || n > left {
		d.blocks = nil
		return &format.RecordError{Place: place(offset), Err: fmt.Errorf("a block states %d bytes, but its packet has %d left", n, left)}
	}
	block := d.blocks[:n]
	d.blocks, d.offset = d.blocks[n:], offset+int64(n)
	c := categories[block[0]]
	if c == nil {
		d.o.Skip(fmt.Sprintf("ASTERIX category %03d, which is not decoded", block[0]))
		return nil
	}
	if err := d.parser.learn(block); err != nil {
		return &format.RecordError{Place: place(offset), Err: err}
	}
	for i := range d.parser.records {
		d.push(c, &d.parser.records[i], offset)
	}
	return nil
}
