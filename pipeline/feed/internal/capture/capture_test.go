package capture_test

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/trackline/trackline/pipeline/feed/internal/capture"
)

var (
	when     = time.Unix(1735732800, 123456000)
	payload  = gopacket.Payload("twenty-four bytes of it.")
	loopback = net.IP{127, 0, 0, 1}
	udp      = &layers.UDP{SrcPort: 1, DstPort: 8600}
)

func ip4(protocol layers.IPProtocol) *layers.IPv4 {
	return &layers.IPv4{Version: 4, Protocol: protocol, SrcIP: loopback, DstIP: loopback}
}

func ethernet(kind layers.EthernetType) *layers.Ethernet {
	return &layers.Ethernet{SrcMAC: make([]byte, 6), DstMAC: make([]byte, 6), EthernetType: kind}
}

func frame(t testing.TB, parts ...gopacket.SerializableLayer) []byte {
	b := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true}, parts...); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

// files returns the frames as gopacket writes them: in pcap, in pcap with nanoseconds, and in pcapng.
func files(t testing.TB, link layers.LinkType, frames ...[]byte) [][]byte {
	var micro, nano, ng bytes.Buffer
	a, b := pcapgo.NewWriter(&micro), pcapgo.NewWriterNanos(&nano)
	c, err := pcapgo.NewNgWriter(&ng, link)
	err = errors.Join(err, a.WriteFileHeader(1<<16, link), b.WriteFileHeader(1<<16, link))
	for _, f := range frames {
		info := gopacket.CaptureInfo{Timestamp: when, CaptureLength: len(f), Length: len(f)}
		err = errors.Join(err, a.WritePacket(info, f), b.WritePacket(info, f), c.WritePacket(info, f))
	}
	if err = errors.Join(err, c.Flush()); err != nil {
		t.Fatal(err)
	}
	return [][]byte{micro.Bytes(), nano.Bytes(), ng.Bytes()}
}

func read(file []byte) (packets []capture.Packet, damaged, skipped int) {
	r := capture.NewReader(bufio.NewReaderSize(bytes.NewReader(file), capture.MaxRecord), func(string) { skipped++ })
	for {
		switch p, err := r.Next(); {
		case errors.Is(err, io.EOF):
			return packets, damaged, skipped
		case err != nil:
			damaged++
		default:
			p.Payload = bytes.Clone(p.Payload)
			packets = append(packets, p)
		}
	}
}

func TestLinksAndProtocols(t *testing.T) {
	bare := frame(t, ip4(layers.IPProtocolUDP), udp, payload)
	ip6 := &layers.IPv6{Version: 6, NextHeader: layers.IPProtocolUDP, SrcIP: net.IPv6loopback, DstIP: net.IPv6loopback}
	for name, c := range map[string]struct {
		link  layers.LinkType
		frame []byte
	}{
		"VLAN":     {layers.LinkTypeEthernet, frame(t, ethernet(layers.EthernetTypeDot1Q), &layers.Dot1Q{Type: layers.EthernetTypeIPv4}, gopacket.Payload(bare))},
		"trailer":  {layers.LinkTypeEthernet, append(frame(t, ethernet(layers.EthernetTypeIPv4), gopacket.Payload(bare)), 1, 2, 3, 4)},
		"IPv6":     {layers.LinkTypeEthernet, frame(t, ethernet(layers.EthernetTypeIPv6), ip6, udp, payload)},
		"TCP":      {layers.LinkTypeRaw, frame(t, ip4(layers.IPProtocolTCP), &layers.TCP{DstPort: 8600}, payload)},
		"loopback": {layers.LinkTypeNull, append([]byte{2, 0, 0, 0}, bare...)},
		"any":      {layers.LinkTypeLinuxSLL, slices.Concat(make([]byte, 14), []byte{8, 0}, bare)},
		"any 2":    {layers.LinkTypeLinuxSLL2, slices.Concat([]byte{8, 0}, make([]byte, 18), bare)},
	} {
		for i, file := range files(t, c.link, c.frame, c.frame) {
			packets, damaged, _ := read(file)
			if !capture.Detect(file) || len(packets) != 2 || damaged != 0 {
				t.Fatalf("%s in file %d: %v, %d damaged", name, i, packets, damaged)
			}
			if p := packets[1]; !bytes.Equal(p.Payload, payload) || !bytes.HasPrefix(file[p.Offset:], payload) || p.Port != 8600 || p.Time != when.UnixNano() {
				t.Errorf("%s in file %d: %+v", name, i, p)
			}
		}
	}
}

func TestFragmentsAreJoined(t *testing.T) {
	segment := frame(t, udp, payload)
	first, last := ip4(layers.IPProtocolUDP), ip4(layers.IPProtocolUDP)
	first.Flags, last.FragOffset = layers.IPv4MoreFragments, 2
	a, b := frame(t, first, gopacket.Payload(segment[:16])), frame(t, last, gopacket.Payload(segment[16:]))
	packets, _, skipped := read(files(t, layers.LinkTypeRaw, a, frame(t, ip4(layers.IPProtocolIGMP)), b, b)[0])
	if len(packets) != 1 || !bytes.Equal(packets[0].Payload, payload) || skipped != 2 {
		t.Errorf("%v, %d skipped", packets, skipped)
	}
}

func TestCutCaptureKeepsItsWholePackets(t *testing.T) {
	f := frame(t, ip4(layers.IPProtocolUDP), udp, payload)
	for i, file := range files(t, layers.LinkTypeRaw, f, f) {
		for cut := 1; cut < len(f)+16; cut++ {
			if packets, damaged, _ := read(file[:len(file)-cut]); len(packets) != 1 || damaged != 1 {
				t.Fatalf("file %d less %d bytes: %d packets, %d damaged", i, cut, len(packets), damaged)
			}
		}
	}
}

func Fuzz(f *testing.F) {
	for _, file := range files(f, layers.LinkTypeEthernet, frame(f, ethernet(layers.EthernetTypeIPv4), ip4(layers.IPProtocolUDP), udp, payload)) {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		packets, _, _ := read(file)
		for _, p := range packets {
			if len(p.Payload) == 0 || p.Offset >= int64(len(file)) {
				t.Fatalf("%+v in a file of %d bytes", p, len(file))
			}
		}
	})
}
