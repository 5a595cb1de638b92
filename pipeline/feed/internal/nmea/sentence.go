package nmea

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/comma"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

// A sentence is one sentence of a line, with what stands around it.
type sentence struct {
	before   []byte // a tag block, or a logger's stamp
	body     []byte // between the $ or ! and the *
	checksum []byte // with its *; empty if there is none
	after    []byte // a logger's fields
	address  []byte // the first field: a talker and a type
}

// cut returns the first sentence of text and what follows it. A line holds
// several when a line end was lost.
func cut(text []byte) (s sentence, rest []byte, found bool) {
	start, first := findStart(text)
	if start < 0 {
		return s, nil, false
	}
	end := len(text)
	if next, _ := findStart(text[first:]); next >= 0 {
		end = first + next
	}
	s = sentence{before: text[:start], body: text[start+1 : end], address: text[start+1 : first]}
	if star := bytes.IndexByte(s.body, '*'); star >= 0 {
		stop := min(star+3, len(s.body))
		s.body, s.checksum, s.after = s.body[:star], s.body[star:stop], s.body[stop:]
	}
	return s, text[end:], true
}

// findStart returns where the first "$ADDRESS," or "!ADDRESS," of text starts
// and where its first field ends, or -1.
func findStart(text []byte) (start, first int) {
	for i, c := range text {
		if c != '$' && c != '!' {
			continue
		}
		j := i + 1
		for j < len(text) && j-i <= 10 && inAddress(text[j]) {
			j++
		}
		if j-i > 4 && j < len(text) && (text[j] == ',' || text[j] == '*') {
			return i, j
		}
	}
	return -1, -1
}

func inAddress(c byte) bool { return c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' || c == '-' }

// A kind is a type of sentence that is decoded. Each is one bit.
type kind uint16

const (
	gga kind = 1 << iota
	gns
	rmc
	gll
	vtg
	gst
	zda
	vdm // and VDO
	pghp
)

var kinds = map[string]kind{
	"GGA": gga, "GNS": gns, "RMC": rmc, "GLL": gll, "VTG": vtg, "GST": gst, "ZDA": zda, "VDM": vdm, "VDO": vdm,
}

// kind returns the type of s, or 0 for one that is not decoded.
func (s *sentence) kind() kind {
	switch {
	case string(s.address) == "PGHP":
		return pghp
	case len(s.address) != 5 || s.address[0] == 'P': // a maker's own, such as PGRMC
		return 0
	}
	return kinds[string(s.address[2:])]
}

// convinces reports whether s is evidence of the format. One of an unknown type,
// or after a quote, may be somebody's text, and needs a right checksum.
func (s *sentence) convinces() bool {
	return s.kind() != 0 && !bytes.ContainsRune(s.before, '"') || len(s.checksum) == 3 && verify(s.body, s.checksum) == nil
}

var errNoChecksum = errors.New("cut short: it has no checksum, unlike earlier ones")

// verify checks text against a checksum such as "*5C".
func verify(text, checksum []byte) error {
	var sum byte
	for _, c := range text {
		sum ^= c
	}
	if stated, err := strconv.ParseUint(string(checksum[1:]), 16, 8); err != nil || byte(stated) != sum {
		return fmt.Errorf("checksum: %q is stated, but the text gives %02X", checksum[1:], sum)
	}
	return nil
}

// An envelope is what a tag block (NMEA 4.10) or a logger says of a sentence.
type envelope struct {
	tagged int64          // the tag block's time, or format.NoTime
	logged calendar.Stamp // its Time may be format.NoTime
	group  int            // shared by the parts of one message
}

func (s *sentence) envelope() (envelope, error) {
	e := envelope{tagged: format.NoTime, logged: calendar.Stamp{Time: format.NoTime}}
	before, tags, _ := bytes.Cut(s.before, []byte{'\\'})
	if stamp, ok := calendar.FindStamp(s.after); ok {
		e.logged = stamp
	} else if stamp, ok := calendar.FindStamp(before); ok {
		e.logged = stamp
	}
	for block := range bytes.SplitSeq(tags, []byte{'\\'}) {
		if star := bytes.LastIndexByte(block, '*'); star >= 0 && star == len(block)-3 {
			if err := verify(block[:star], block[star:]); err != nil {
				return e, fmt.Errorf("tag block: %w", err)
			}
			block = block[:star]
		}
		e.readTags(block)
	}
	return e, nil
}

func (e *envelope) readTags(block []byte) {
	for tag := range bytes.SplitSeq(block, []byte{','}) {
		switch key, value, _ := bytes.Cut(tag, []byte{':'}); string(key) {
		case "c":
			if t, ok := calendar.ParseUnix(value); ok {
				e.tagged = t
			}
		case "g": // part-parts-group
			e.group, _ = comma.Digits(value[bytes.LastIndexByte(value, '-')+1:])
		}
	}
}
