package asterix

import (
	"errors"
	"fmt"
	"math"
)

const (
	blockHeader = 3 // the category and the length
	ticksPerDay = 86_400 * 128
	// maxConfidence is how many blocks in a row must fail before another edition is tried.
	maxConfidence = 4
)

// blockLength returns the stated length of the block at the start of b, or 0
// if that is no possible length.
func blockLength(b []byte) int {
	if len(b) < blockHeader || unsigned(b[1:3]) < blockHeader {
		return 0
	}
	return int(unsigned(b[1:3]))
}

// WholeBlocks returns the start of a datagram that is whole blocks, by their lengths alone.
func WholeBlocks(datagram []byte) []byte {
	for end := 0; ; {
		n := blockLength(datagram[end:])
		if n == 0 || end+n > len(datagram) {
			return datagram[:end]
		}
		end += n
	}
}

func tiles(b []byte) bool { return len(WholeBlocks(b)) == len(b) }

// A parser splits blocks into records, and learns which edition each source uses.
type parser struct {
	records []record // of the last block
	habits  map[habitKey]habit
}

type habitKey struct {
	category byte
	source   uint16
}

type habit struct{ edition, confidence int }

// habitOf returns the key of a block's source, which every category puts first.
func habitOf(block []byte) habitKey {
	key, body := habitKey{category: block[0]}, block[blockHeader:]
	if n, err := extended.length(body); err == nil && n+2 <= len(body) {
		key.source = uint16(unsigned(body[n : n+2]))
	}
	return key
}

// parse reads a whole block of a known category into p.records, and returns
// the edition that fits it. One bad record condemns its block, since the
// records before it may have been cut at the wrong places too.
func (p *parser) parse(block []byte) (int, error) {
	editions, h := categories[block[0]].editions, p.habits[habitOf(block)]
	err := p.parseAs(&editions[h.edition], block)
	if err == nil {
		return h.edition, nil
	}
	for i := range editions {
		if h.confidence == 0 && i != h.edition && p.parseAs(&editions[i], block) == nil {
			return i, nil
		}
	}
	return 0, fmt.Errorf("category %03d: %w", block[0], err)
}

// learn is parse for a block that is being decoded, not merely looked at.
func (p *parser) learn(block []byte) error {
	key := habitOf(block)
	h := p.habits[key]
	edition, err := p.parse(block)
	switch {
	case err == nil:
		p.habits[key] = habit{edition, min(h.confidence+1, maxConfidence)}
	case h.confidence > 0:
		p.habits[key] = habit{h.edition, h.confidence - 1}
	}
	return err
}

func (p *parser) parseAs(e *edition, block []byte) error {
	p.records = p.records[:0]
	for b := block[blockHeader:]; len(b) > 0; {
		// Some radars pad a block to an even length.
		if len(b) == 1 && b[0] == 0 && len(p.records) > 0 {
			break
		}
		p.records = append(p.records, record{})
		r := &p.records[len(p.records)-1]
		if n := len(p.records); n > 1 { // the first may name the source for all
			r.source, r.has = p.records[n-2].source, hasSource
		}
		var err error
		if b, err = e.read(r, b); err == nil {
			err = e.check(r)
		}
		if err != nil {
			return fmt.Errorf("record %d: %w", len(p.records), err)
		}
	}
	return nil
}

// read reads one record, and returns what follows it.
func (e *edition) read(r *record, b []byte) ([]byte, error) {
	n, err := extended.length(b)
	if err != nil {
		return nil, fmt.Errorf("the field specification %w", err)
	}
	fields, b, found := presence(b[:n]), b[n:], false
	for i := range fields.all {
		if b, err = e.readItem(r, i, b, true); err != nil {
			return nil, err
		}
		found = true
	}
	if !found {
		return nil, errors.New("it has no items")
	}
	return b, nil
}

func (e *edition) readItem(r *record, i int, b []byte, outermost bool) ([]byte, error) {
	items := e.items
	if r.has&isTrack != 0 {
		items = e.tracks
	}
	if i < 0 || i >= len(items) || items[i].shape.form == formSpare {
		return nil, fmt.Errorf("field %d %w", i+1, errUndefined)
	}
	it := &items[i]
	if it.shape.form == formRandom && outermost && len(b) > 0 {
		return e.readRandom(r, b)
	}
	n, err := it.shape.length(b)
	if err != nil {
		return nil, fmt.Errorf("item %s %w", it.name, err)
	}
	if it.meaning != nil {
		it.meaning(r, b[:n])
	}
	return b[n:], nil
}

func (e *edition) readRandom(r *record, b []byte) (rest []byte, err error) {
	count, b := b[0], b[1:]
	for range count {
		if len(b) == 0 {
			return nil, fmt.Errorf("item RFS %w", errOverrun)
		}
		if b, err = e.readItem(r, int(b[0])-1, b[1:], false); err != nil {
			return nil, err
		}
	}
	return b, nil
}

func (e *edition) check(r *record) error {
	switch {
	case r.has&e.needs != e.needs:
		return errors.New("a mandatory item is missing")
	case r.has&hasTime != 0 && r.ticks > ticksPerDay+128: // a leap second
		return fmt.Errorf("the time of day is %d s", r.ticks/128)
	case math.Abs(r.geodetic[0]) > 90 || math.Abs(r.geodetic[1]) > 180:
		return fmt.Errorf("the position is %.4f, %.4f", r.geodetic[0], r.geodetic[1])
	}
	return nil
}
