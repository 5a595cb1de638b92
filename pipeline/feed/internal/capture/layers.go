package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// SkipOther is the reason under which packets without a payload are counted.
const SkipOther = "packet without UDP or TCP data"

const (
	etherIPv4   = 0x0800
	etherIPv6   = 0x86DD
	protocolTCP = 6
	protocolUDP = 17
)

// linkHeaders gives, for each link type, the length of its header and where
// the EtherType stands in it (-1: nowhere).
var linkHeaders = map[uint16]struct{ length, etherType int }{
	0: {4, -1}, 108: {4, -1}, // BSD loopback
	1:  {14, 12},                                          // Ethernet
	12: {0, -1}, 101: {0, -1}, 228: {0, -1}, 229: {0, -1}, // bare IP
	113: {16, 14}, 276: {20, 0}, // Linux "any" device
}

var errSnapped = errors.New("only the start of the packet was captured")

func u16(b []byte) int { return int(binary.BigEndian.Uint16(b)) }

// unwrap returns the payload of a frame, or none.
func (c *Reader) unwrap(f frame) (Packet, error) {
	start, err := networkStart(f)
	if err != nil {
		return Packet{}, err
	}
	protocol, header, segment, err := network(f.data[start:])
	if err != nil {
		return Packet{}, err
	}
	p := Packet{Time: f.time, Offset: c.offset}
	fragment := len(header) > 0 && header[0]>>4 == 4 && u16(header[6:])&0x3FFF != 0
	if fragment {
		if segment = c.pieces.add(header, segment, c.skip); segment == nil {
			return Packet{}, nil
		}
	}
	skip := len(segment)
	switch {
	case protocol == protocolUDP && len(segment) > 8:
		skip = 8
	case protocol == protocolTCP && len(segment) > 20:
		skip = 4 * int(segment[12]>>4)
	}
	if skip >= len(segment) {
		c.skip(SkipOther)
		return Packet{}, nil
	}
	if !fragment {
		p.Offset += int64(f.start + start + len(header) + skip)
	}
	p.Payload, p.Port = segment[skip:], uint16(u16(segment[2:]))
	return p, nil
}

// networkStart returns where the IP packet of a frame starts, or its length if it has none.
func networkStart(f frame) (int, error) {
	h, known := linkHeaders[f.link]
	if !known {
		return 0, fmt.Errorf("link type %d is not read: capture on an Ethernet, loopback or \"any\" device", f.link)
	}
	if len(f.data) < h.length {
		return 0, errSnapped
	}
	if h.etherType < 0 {
		return h.length, nil
	}
	start, kind := h.length, u16(f.data[h.etherType:])
	for (kind == 0x8100 || kind == 0x88A8) && start+4 <= len(f.data) { // VLAN tags
		start, kind = start+4, u16(f.data[start+2:])
	}
	if kind != etherIPv4 && kind != etherIPv6 {
		return len(f.data), nil
	}
	return start, nil
}

// network splits an IP packet, and drops the padding after it.
func network(b []byte) (protocol byte, header, segment []byte, err error) {
	var length, total int
	switch {
	case len(b) >= 20 && b[0]>>4 == 4 && b[0]&15 >= 5:
		protocol, length, total = b[9], 4*int(b[0]&15), u16(b[2:])
	case len(b) >= 40 && b[0]>>4 == 6:
		protocol, length, total = b[6], 40, 40+u16(b[4:])
	}
	switch {
	case protocol != protocolUDP && protocol != protocolTCP || total < length:
		return 0, nil, nil, nil
	case total > len(b):
		return 0, nil, nil, errSnapped
	}
	return protocol, b[:length], b[length:total], nil
}

// SkipFragment is the reason under which IP fragments that join no others are counted.
const SkipFragment = "IP packet with a fragment missing"

// A reassembler joins the fragments of a few IPv4 packets at a time, each in order.
type reassembler struct {
	slots [16]struct {
		key  [10]byte // identification and addresses
		data []byte
	}
	next int
}

// add returns the whole segment once its last fragment has come.
func (r *reassembler) add(header, piece []byte, skip func(string)) []byte {
	var key [10]byte
	copy(key[copy(key[:], header[4:6]):], header[12:20])
	at, more := 8*(u16(header[6:])&0x1FFF), header[6]&0x20 != 0
	if at == 0 {
		s := &r.slots[r.next]
		if len(s.data) > 0 {
			skip(SkipFragment)
		}
		s.key, s.data = key, append(s.data[:0], piece...)
		r.next = (r.next + 1) % len(r.slots)
		return nil
	}
	for i := range r.slots {
		if s := &r.slots[i]; s.key == key && len(s.data) == at {
			if s.data = append(s.data, piece...); more {
				return nil
			}
			whole := s.data
			s.data = s.data[:0]
			return whole
		}
	}
	skip(SkipFragment)
	return nil
}
