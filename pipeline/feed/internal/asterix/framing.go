package asterix

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

// A framing is a way to lay blocks end to end in a file or a byte stream.
type framing struct {
	preamble int // bytes at the start of the file
	header   int // before each frame's blocks; it starts with the length of the frame
	trailer  int
}

var framings = [...]framing{
	{},                            // plain
	{header: 8, trailer: 4},       // "final"
	{preamble: 2200, trailer: 10}, // ".gps"
}

const (
	window  = 4 << 16 // bytes in view: room for two frames and what follows them
	maxHops = 8       // frames of other categories that are followed in search of a known one
)

// A framer finds the frames of a stream. ASTERIX has no mark at the start of a
// block and no checksum, so a block is believed when its records fill it
// exactly and another block follows; and after damage, reading resumes at the
// next bytes of which that is true.
type framer struct {
	framing
	r      *bufio.Reader
	parser *parser
	live   bool // never wait for more than the frame in hand
	offset int64
	used   int   // bytes of the last frame, still in r
	lost   bool  // the bytes in hand start no frame
	err    error // that ended the stream
	size   int64 // of the stream, once it has ended
}

// A verdict is what the bytes at some place look like.
type verdict uint8

const (
	broken  verdict = iota
	foreign         // whole blocks, but of categories that cannot be checked
	sound
)

// view returns n bytes from at on, or as many as there are.
func (f *framer) view(at, n int, wait bool) []byte {
	end := min(at+n, f.r.Size())
	if f.err != nil || !wait {
		end = min(end, f.r.Buffered())
	}
	b, err := f.r.Peek(end)
	if err != nil {
		f.err, f.size = err, f.offset+int64(len(b))
	}
	return b[min(at, len(b)):]
}

// frame returns the blocks of the frame at a place, or nil if they are not all
// there, and the frame's stated length, or 0 if it has no possible one.
func (f *framer) frame(at int, wait bool) (blocks []byte, length int) {
	head := f.view(at, blockHeader, wait)
	switch {
	case f.header == 0 && blockLength(head) > 0:
		length = blockLength(head) + f.trailer
	case f.header > 0 && len(head) == blockHeader && int(unsigned(head[:2])) >= f.header+blockHeader+f.trailer:
		length = int(unsigned(head[:2]))
	default:
		return nil, 0
	}
	if b := f.view(at, length-f.trailer, wait); len(b) == length-f.trailer {
		blocks = b[f.header:]
	}
	return blocks, length
}

func (f *framer) judge(blocks []byte) verdict {
	if len(blocks) == 0 || !tiles(blocks) {
		return broken
	}
	v := foreign
	for ; len(blocks) > 0; blocks = blocks[blockLength(blocks):] {
		if categories[blocks[0]] == nil || blockLength(blocks) == blockHeader {
			continue
		}
		if _, err := f.parser.parse(blocks[:blockLength(blocks)]); err != nil {
			return broken
		}
		v = sound
	}
	return v
}

// follows reports whether the stream ends at a place, or goes on there with frames.
func (f *framer) follows(at int) bool {
	var seen [256]bool
	for range maxHops {
		if len(f.view(at, 1, !f.live)) == 0 {
			return f.live || f.err != nil && f.offset+int64(at) == f.size
		}
		blocks, length := f.frame(at, !f.live)
		switch v := f.judge(blocks); {
		case v == broken:
			return false
		case v == sound || seen[blocks[0]]:
			return true
		}
		seen[blocks[0]] = true
		at += length
	}
	return false
}

// restarts reports whether reading can resume at a place.
func (f *framer) restarts(at int) bool {
	head := f.view(at+f.header, 1, !f.live)
	if len(head) == 0 || categories[head[0]] == nil {
		return false
	}
	blocks, length := f.frame(at, !f.live)
	if f.judge(blocks) != sound {
		return false
	}
	_, familiar := f.parser.habits[habitOf(blocks)]
	return familiar || f.follows(at+length)
}

func (f *framer) discard(n int) {
	n = len(f.view(0, n, true))
	_, _ = f.r.Discard(n) // they are in the buffer
	f.offset += int64(n)
}

// next returns the blocks of the next frame, valid until the next call, and
// their offset. A run of damage gives one [*format.RecordError].
func (f *framer) next() (blocks []byte, offset int64, err error) {
	f.discard(f.used)
	for f.used = 0; f.lost && len(f.view(0, 1, true)) > 0 && !f.restarts(0); {
		f.discard(1)
	}
	if f.lost = false; len(f.view(0, 1, true)) == 0 {
		return nil, 0, f.err
	}
	blocks, length := f.frame(0, true)
	v, whole := f.judge(blocks), blocks != nil
	followed := whole && f.follows(length)
	if v != sound || !followed {
		for at := 1; at < length && len(f.view(at, 1, false)) > 0; at++ {
			// A block of another category may hold anything, a likeness of a frame too.
			if f.restarts(at) && (v != foreign || !followed || f.reaches(at, length)) {
				f.used = at
				return nil, 0, f.damage(fmt.Errorf("a block states %d bytes, but the next starts after %d", length, at))
			}
		}
	}
	if v != sound && !followed {
		f.used, f.lost = 1, true
		return nil, 0, f.damage(f.cause())
	}
	blocks, f.used = f.frame(0, true) // looking ahead may have moved the buffer
	return blocks, f.offset + int64(f.header), nil
}

// reaches reports whether the frames from at on end exactly at end.
func (f *framer) reaches(at, end int) bool {
	for length := 1; at < end && length > 0; at += length {
		_, length = f.frame(at, false)
	}
	return at == end
}

// cause says what is wrong with the frame in hand.
func (f *framer) cause() error {
	blocks, length := f.frame(0, false)
	switch {
	case length == 0:
		return errors.New("no block starts here")
	case blocks == nil:
		return fmt.Errorf("a block states %d bytes, but the input ends after %d", length, f.r.Buffered())
	case categories[blocks[0]] != nil && tiles(blocks):
		if _, err := f.parser.parse(blocks[:blockLength(blocks)]); err != nil {
			return err
		}
	}
	return fmt.Errorf("no block follows the %d bytes that this one states", length)
}

func (f *framer) damage(err error) error {
	return &format.RecordError{Place: place(f.offset), Err: err}
}

func place(offset int64) string { return "offset " + strconv.FormatInt(offset, 10) }

// newFramer returns a framer of r, whose buffer must exceed the stream or be of the size window.
func newFramer(r *bufio.Reader, f framing, p *parser) *framer {
	return &framer{framing: f, r: r, parser: p, used: f.preamble}
}

// cover returns how many of the bytes of r are in frames, if any frame is sound.
func (f *framer) cover() int {
	covered, known := 0, false
	for {
		blocks, _, err := f.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if v := f.judge(blocks); v != broken {
			covered, known = covered+f.used, known || v == sound
		}
	}
	if !known {
		return 0
	}
	return covered
}
