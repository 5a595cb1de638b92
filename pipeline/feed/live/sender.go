package live

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/pipeline/feed/internal/asterix"
)

// A sender reads the datagrams of one host as a stream, in which the end of a
// datagram still ends a record.
type sender struct {
	feed    *Feed
	address netip.Addr
	queue   chan []byte
	queued  *atomic.Int64
	heard   time.Time
	format  atomic.Pointer[string] // nil until it is found
	ended   atomic.Bool

	mu       sync.Mutex // a decoder may leave a read behind
	rest     []byte
	begun    bool // something has been read in search of the format
	hasLines bool // it sends line ends of its own
}

func (s *sender) Read(b []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.rest) == 0 {
		datagram, open := <-s.queue
		if !open {
			s.ended.Store(true)
			return 0, io.EOF
		}
		s.queued.Add(-int64(len(datagram)))
		s.rest = s.delimit(datagram)
		if s.begun && s.format.Load() == nil && s.feed.options.Format == "" && s.speaksForItself(s.rest) {
			return 0, errStray
		}
	}
	s.begun = true
	n := copy(b, s.rest)
	s.rest = s.rest[n:]
	return n, nil
}

var errStray = errors.New("its first datagrams are in no known format")

// speaksForItself reports whether one datagram is enough to be sure of the
// format. Then the search need not stay stuck on stray ones before it.
func (s *sender) speaksForItself(datagram []byte) bool {
	o := s.feed.options
	o.Note = nil
	r, err := feed.Open(io.MultiReader(bytes.NewReader(datagram), noMore{}), o)
	if err == nil {
		r.Close()
	}
	return err == nil
}

// noMore ends a sample without saying that its stream has ended.
type noMore struct{}

func (noMore) Read([]byte) (int, error) { return 0, io.ErrNoProgress }

// restart begins a new search for the format.
func (s *sender) restart() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.format.Store(nil)
	s.begun = false
}

// delimit makes sure that a datagram does not run on into the next.
func (s *sender) delimit(datagram []byte) []byte {
	format := s.feed.options.Format
	if found := s.format.Load(); found != nil {
		format = *found
	}
	blocks := asterix.WholeBlocks(datagram)
	if format == asterix.Format.Name || format == "" && (len(blocks) == len(datagram) || !utf8.Valid(datagram)) {
		if left := len(datagram) - len(blocks); left > 0 {
			s.feed.malformed(fmt.Errorf("from %s: the last %d of a datagram's %d bytes are no whole record", s.address, left, len(datagram)))
		}
		return blocks
	}
	// A bridge from a serial line cuts NMEA anywhere, and passes on its line ends.
	n := len(datagram)
	s.hasLines = s.hasLines || bytes.ContainsAny(datagram, "\r\n")
	sentences := isNMEA(format) || format == "" && bytes.ContainsAny(datagram, "$!")
	cutShort := sentences && s.hasLines && (n < 3 || datagram[n-3] != '*')
	if datagram[n-1] == '\n' || cutShort {
		return datagram
	}
	return append(datagram, '\n')
}
