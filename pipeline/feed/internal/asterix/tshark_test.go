package asterix

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"net"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/capture"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/tracker"
)

// pcap puts each datagram in a packet to ASTERIX's usual port.
func pcap(t testing.TB, datagrams ...[]byte) []byte {
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	err := w.WriteFileHeader(1<<16, layers.LinkTypeRaw)
	for _, d := range datagrams {
		b := gopacket.NewSerializeBuffer()
		ip := &layers.IPv4{Version: 4, TTL: 1, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{127, 0, 0, 1}, DstIP: net.IP{127, 0, 0, 1}}
		err = errors.Join(err, gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true}, ip, &layers.UDP{SrcPort: 8600, DstPort: 8600}, gopacket.Payload(d)))
		info := gopacket.CaptureInfo{Timestamp: time.Unix(1735732800, 0), CaptureLength: len(b.Bytes()), Length: len(b.Bytes())}
		err = errors.Join(err, w.WritePacket(info, b.Bytes()))
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// tshark returns, for each field, its values in all the records of a capture.
func tshark(t *testing.T, file []byte, option string, fields ...string) [][]float64 {
	args := []string{"-r", "-", "-d", "udp.port==1-65535,asterix", "-T", "fields"}
	if option != "" {
		args = append(args, "-o", option)
	}
	for _, f := range fields {
		args = append(args, "-e", "asterix."+f)
	}
	values := make([][]float64, len(fields))
	for line := range strings.Lines(decodetest.Output(t, file, need.Tool(t, "tshark"), args...)) {
		for i, cell := range strings.Split(strings.TrimRight(line, "\r\n"), "\t") {
			for text := range strings.FieldsFuncSeq(cell, func(c rune) bool { return c == ',' }) {
				if strings.HasPrefix(text, "0x") {
					text += "p0"
				}
				v, err := strconv.ParseFloat(text, 64)
				if err != nil {
					t.Fatal(err)
				}
				values[i] = append(values[i], v)
			}
		}
	}
	return values
}

func randomItem(random *rand.Rand, s *shape) []byte {
	filler := func(n int) []byte { // small and even: a sound time or position, and no extent follows
		b := make([]byte, n)
		for i := 1; i < n; i++ {
			if i != n/2 || n == 2 {
				b[i] = byte(2 + 2*random.IntN(8))
			}
		}
		return b
	}
	switch s.form {
	case formRepetitive:
		n := 1 + random.IntN(2)
		return append([]byte{byte(n)}, filler(n*s.size)...)
	case formExplicit:
		return []byte{3, 0, 0}
	case formCompound:
		return randomParts(random, s.parts, func(int) bool { return false })
	}
	return filler(s.size)
}

func randomParts(random *rand.Rand, parts []shape, needed func(int) bool) []byte {
	var flags, data []byte
	for i := range parts {
		if form := parts[i].form; form == formSpare || form == formRandom || i > 0 && !needed(i) && random.IntN(2) == 0 {
			continue
		}
		for len(flags) <= i/7 {
			flags = append(flags, 1)
		}
		flags[i/7] |= 0x80 >> (i % 7)
		data = append(data, randomItem(random, &parts[i])...)
	}
	flags[len(flags)-1] &^= 1
	return append(flags, data...)
}

// randomRecord has its mandatory items and about half of the others.
func randomRecord(random *rand.Rand, items []item) []byte {
	shapes := make([]shape, len(items))
	for i := range items {
		shapes[i] = items[i].shape
	}
	return randomParts(random, shapes, func(i int) bool { return items[i].meaning != nil })
}

// Records are made from our tables. If any length in them were wrong, tshark
// would not find the source of the record that follows in the block.
func TestTablesAgreeWithTshark(t *testing.T) {
	t.Parallel()
	want := make([]float64, 200)
	for i := range want {
		want[i] = float64(i)
	}
	early := slices.Clone(categories[21].editions[2].items)
	early[26], early[27] = unused, unused // these came after edition 0.23
	// tshark 4.0 misreads the three-byte extents of item 510, and reads the tracks
	// of category 001 as plots. TestCategories has those.
	systemTracks := slices.Clone(cat062)
	systemTracks[slices.IndexFunc(cat062, func(it item) bool { return it.name == "510" })] = unused
	for option, profiles := range map[string]map[string][]item{
		"":                                  {"001": cat001Plot, "002": cat002, "010": cat010, "021": cat021, "034": cat034, "048": cat048, "062": systemTracks},
		"asterix.i021_version:Version 0.23": {"021_V0_23": early},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		var blocks [][]byte
		var fields []string
		for _, name := range slices.Sorted(maps.Keys(profiles)) {
			category, _ := strconv.Atoi(name[:3])
			fields = append(fields, name+"_010_SIC")
			for sic := 0; sic < len(want); sic += 2 {
				blocks = append(blocks, block(byte(category), from(sic, randomRecord(random, profiles[name]))+from(sic+1, randomRecord(random, profiles[name]))))
			}
		}
		if r := decode(t, blocks...); len(r.Damaged) > 0 {
			t.Errorf("our own decoder: %q", r.Damaged)
		}
		for i, got := range tshark(t, pcap(t, blocks...), option, fields...) {
			if !slices.Equal(got, want) {
				t.Errorf("%s: tshark finds %v", fields[i], got)
			}
		}
	}
}

// from returns a record in hexadecimal, with its SIC changed.
func from(sic int, record []byte) string {
	n, _ := extended.length(record)
	record[n+1] = byte(sic)
	return hex.EncodeToString(record)
}

func recording(t *testing.T, name string) string { return need.Shared(t, "data/asterix/"+name) }

func TestRecordings(t *testing.T) {
	for _, c := range []struct {
		file, framed string
		rows, ids    int
	}{
		{"bds30_cat034_048.ast", "068test_bds30.gps", 1830, 2},
		{"cat062_30min.ast", "final_frame_062_30min.ff", 34_957, 191},
		{"201002-lebl-080001_smr.ast", "", 37_570, 745},
		{"cat_034_048.pcap", "", 126, 63}, // 62 addresses, and plots with none
		{"cat_062_065.pcap", "", 2, 2},
		{"cat21_re.ast", "", 2, 2},
	} {
		r := decodetest.File(t, Format, recording(t, c.file)).Want(t, c.rows, 0)
		if len(r.IDs()) != c.ids {
			t.Errorf("%s: %d ids, want %d", c.file, len(r.IDs()), c.ids)
		}
		if c.framed != "" && !slices.Equal(decodetest.File(t, Format, recording(t, c.framed)).Want(t, c.rows, 0).Rows, r.Rows) {
			t.Errorf("%s and %s differ", c.framed, c.file)
		}
	}
}

func TestCaptureGivesDateAndSite(t *testing.T) {
	r := decodetest.File(t, Format, recording(t, "cat_034_048.pcap"))
	r.WantTimes(t, "2016-05-05T07:35:54.6015625Z")
	for _, m := range r.Rows {
		if at := m.SensorPosition; (m.Sensor == "25-12") != (math.Abs(at[0]-43.571026)+math.Abs(at[1]-16.406064) < 2e-6 && at[2] == 780) {
			t.Errorf("%+v", m)
		}
	}
}

func TestValuesAgreeWithTshark(t *testing.T) {
	t.Parallel()
	type column struct {
		field string
		ours  func(m *tracker.Measurement) float64
	}
	position := func(axis int, unit float64) func(*tracker.Measurement) float64 {
		return func(m *tracker.Measurement) float64 { return m.Position[axis] / unit }
	}
	second := func(m *tracker.Measurement) float64 { return float64(m.Time%calendar.Day) / 1e9 }
	east := func(m *tracker.Measurement) float64 { return m.Speed * math.Sin(m.Course*math.Pi/180) }
	var (
		all    [][]byte
		fields []string
		ours   [][]float64
	)
	for _, c := range []struct {
		files   []string
		columns []column
	}{
		{[]string{"bds30_cat034_048.ast", "cat_034_048.pcap"}, []column{{"048_040_RHO", position(0, 1852)}, {"048_040_THETA", position(1, 1)}}},
		{[]string{"cat062_30min.ast", "cat_062_065.pcap"}, []column{
			{"062_105_LAT", position(0, 1)}, {"062_105_LON", position(1, 1)}, {"062_070_VALUE", second}, {"062_185_VX", east},
		}},
		{[]string{"201002-lebl-080001_smr.ast"}, []column{{"010_040_RHO", position(0, 1)}, {"010_040_TH", position(1, 1)}}},
		{[]string{"cat21_re.ast"}, []column{{"021_130_LAT", position(0, 1)}, {"021_130_LON", position(1, 1)}, {"021_073_VALUE", second}}},
	} {
		var some [][]byte
		for _, file := range c.files {
			some = append(some, datagrams(decodetest.Bytes(t, recording(t, file)))...)
		}
		all = append(all, some...)
		rows := decode(t, pcap(t, some...)).Rows
		for _, column := range c.columns {
			values := make([]float64, len(rows))
			for i := range rows {
				values[i] = column.ours(&rows[i])
			}
			fields, ours = append(fields, column.field), append(ours, values)
		}
	}
	for i, theirs := range tshark(t, pcap(t, all...), "", fields...) {
		if len(theirs) == 0 || !slices.EqualFunc(ours[i], theirs, func(a, b float64) bool { return math.Abs(a-b) < 1e-7 }) {
			t.Errorf("%s: our %d values differ from tshark's %d", fields[i], len(ours[i]), len(theirs))
		}
	}
}

// datagrams returns the payloads of a capture, or the first thousand blocks of a plain file.
func datagrams(data []byte) (found [][]byte) {
	if capture.Detect(data) {
		r := capture.NewReader(bufio.NewReaderSize(bytes.NewReader(data), window), func(string) {})
		for p, err := r.Next(); err == nil; p, err = r.Next() {
			found = append(found, bytes.Clone(p.Payload))
		}
		return found
	}
	for ; len(data) > 0 && len(found) < 1000; data = data[blockLength(data):] {
		found = append(found, data[:blockLength(data)])
	}
	return found
}
