package asterix

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/tracker"
)

// block makes a block of a category from its records in hexadecimal.
func block(category byte, records string) []byte {
	body, err := hex.DecodeString(strings.ReplaceAll(records, " ", ""))
	if err != nil {
		panic(err)
	}
	return append(binary.BigEndian.AppendUint16([]byte{category}, uint16(len(body)+blockHeader)), body...)
}

// plot is a category 048 report at 20 NM, due east, with one Mode S register.
func plot(second int) []byte {
	return block(48, fmt.Sprintf("f1a0 0102 %06x a0 14004000 abcdef 01 1122334455667740", second*128))
}

func decode(t *testing.T, parts ...[]byte) *decodetest.Result {
	t.Helper()
	return decodetest.Read(t, Format, bytes.NewReader(slices.Concat(parts...)), format.Options{})
}

func TestSample(t *testing.T) {
	r := decodetest.File(t, Format, "testdata/radar.ast").Want(t, 2, 0)
	r.WantTimes(t, "1970-01-01T23:59:58Z", "1970-01-02T00:00:02Z")
	// The site comes after this plot. 10,000 ft at 20 NM is 2,948 m up, less 108 m for the curve of the Earth.
	decodetest.Same(t, r.Rows[0], tracker.Measurement{
		Time: 86398e9, ID: "ABCDEF", Sensor: "1-2", Label: "TEST12", Has: tracker.HasVertical,
		Frame: tracker.Polar, Position: [3]float64{37040, 90, math.Asin(2840.0/37040) * 180 / math.Pi},
		SensorFrame: tracker.Geodetic, SensorPosition: [3]float64{45, 11.25, 100},
	}, 0.003)
	if !slices.Equal(r.Notes, []string{calendar.NoDate}) || r.Skipped[SkipService] != 1 {
		t.Errorf("notes %q, skipped %v", r.Notes, r.Skipped)
	}
}

func TestConfiguredHeightLowersElevation(t *testing.T) {
	var zero float64
	o := format.Options{Sensors: &tracker.Config{Sensors: map[string]tracker.SensorConfig{"1-2": {Position: &tracker.Site{Lat: &zero, Lon: &zero, Alt: 3048}}}}}
	level := block(48, "f4 0102 465000 40 14004000 0190") // at the antenna's own height
	m := decodetest.Read(t, Format, bytes.NewReader(level), o).Want(t, 1, 0).Rows[0]
	if dip := -37040.0 / 2 / earthRadius * 180 / math.Pi; math.Abs(m.Position[2]-dip) > 1e-3 || m.SensorFrame != 0 {
		t.Errorf("%+v, want an elevation of %.3f", m, dip)
	}
}

func TestCategories(t *testing.T) {
	const velocity = tracker.HasSpeed | tracker.HasCourse
	east := [3]float64{37040, 90}
	adsb := tracker.Measurement{ID: "ABCDEF", Frame: tracker.Geodetic, Position: [3]float64{45, -11.25}}
	for name, c := range map[string]struct {
		data []byte
		want tracker.Measurement
	}{
		"001 plot before its 002": {
			slices.Concat(block(1, "e2 0102 20 0a004000 5000"), block(2, "d0 0102 02 465040")),
			tracker.Measurement{Frame: tracker.Polar, Position: east},
		},
		"001 track in random order": {
			slices.Concat(block(2, "d0 0102 02 464000"), block(1, "e10102 0102 a0 0007 02 09 5000 04 0a004000")),
			tracker.Measurement{Frame: tracker.Polar, Position: east},
		},
		"010 x and y":       {block(10, "d320 0102 01 465000 ff9c0032 0007"), tracker.Measurement{ID: "1-2-7", Frame: tracker.Flat, Position: [3]float64{-100, 50}}},
		"021 edition 2":     {block(21, "c51920 0102 00 200000f80000 abcdef 465000 00"), adsb},
		"021 edition 0.26":  {block(21, "fb80 0102 0020 465000 00800000ffe00000 abcdef 0007 08"), adsb},
		"021 edition 0.23":  {block(21, "fb80 0102 0020 465000 200000f80000 abcdef 0007 08"), adsb},
		"048 primary":       {block(48, "f0 0102 465000 20 14004000"), tracker.Measurement{Frame: tracker.Polar, Position: east}},
		"048 garbled level": {block(48, "f4 0102 465000 40 14004000 4190"), tracker.Measurement{Frame: tracker.Polar, Position: east}},
		"048 x and y":       {block(48, "e108 0102 465000 20 0a000000"), tracker.Measurement{Frame: tracker.Polar, Position: east}},
		"062": {
			block(62, "9b092308 0102 465000 00800000ffe00000 fe700000 1234 0190 40 54455354202020 010003 020004"),
			tracker.Measurement{
				ID: "1-2-4660", Label: "TEST", Frame: tracker.Geodetic, Position: [3]float64{45, -11.25, 3048},
				Speed: 100, Course: 270, Has: velocity | tracker.HasVertical,
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.want.Time, c.want.Sensor = 36_000e9, "1-2"
			decodetest.Same(t, decode(t, c.data).Want(t, 1, 0).Rows[0], c.want, 1e-9)
			if detect(c.data) < 90 {
				t.Error("not detected")
			}
		})
	}
}

func TestMidnight(t *testing.T) {
	o := format.Options{Date: time.Date(2024, 12, 31, 0, 0, 0, 0, time.UTC)}
	want := []string{"2024-12-31T23:59:58Z", "2025-01-01T00:00:01Z", "2024-12-31T23:59:59Z", "2025-01-01T00:00:02Z"}
	whole, truncated := []byte{}, block(2, fmt.Sprintf("d0 0102 02 %06x", 86390*128))
	for _, second := range []int{86398, 1, 86399, 2} {
		whole = append(whole, plot(second)...)
		truncated = append(truncated, block(1, fmt.Sprintf("e2 0102 20 0a004000 %04x", second*128&0xFFFF))...)
	}
	for _, data := range [][]byte{whole, truncated} {
		decodetest.Read(t, Format, bytes.NewReader(data), o).Want(t, 4, 0).WantTimes(t, want...)
		decodetest.Read(t, Format, bytes.NewReader(data), decodetest.LiveAt("2025-01-01T00:00:03Z")).Want(t, 4, 0).WantTimes(t, want...)
	}
}

// framed lays blocks out in one of the framings.
func framed(f framing, blocks ...[]byte) []byte {
	data := bytes.Repeat([]byte{' '}, f.preamble)
	for _, b := range blocks {
		header := binary.BigEndian.AppendUint16(nil, uint16(f.header+len(b)+f.trailer))
		data = slices.Concat(data, append(header, 0, 0, 0, 1, 2, 3)[:f.header], b, bytes.Repeat([]byte{0xA5}, f.trailer))
	}
	return data
}

func wantSeconds(t *testing.T, r *decodetest.Result, offset int, seconds ...int64) {
	t.Helper()
	for i, m := range r.Want(t, len(seconds), 1).Rows {
		if m.Time != seconds[i]*1e9 || m.Position != [3]float64{37040, 90} {
			t.Errorf("row %d is %+v", i, m)
		}
	}
	if !strings.HasPrefix(r.Damaged[0], place(int64(offset))+": ") {
		t.Errorf("%q is not at offset %d", r.Damaged[0], offset)
	}
}

func TestWrongInnerLength(t *testing.T) {
	bad := plot(2)
	bad[len(bad)-9] = 2 // registers
	for _, f := range framings {
		r := decode(t, framed(f, plot(1), bad, plot(3)))
		if wantSeconds(t, r, len(framed(f, plot(1)))+f.header, 1, 3); !strings.Contains(r.Damaged[0], "item 250") {
			t.Error(r.Damaged)
		}
	}
	wantSeconds(t, decode(t, bad, plot(3)), 0, 3)
}

func TestWrongBlockLength(t *testing.T) {
	for _, length := range []uint16{0, 2, 4, 10, 26, 29, 40, 54, 81, 300, 65535} {
		bad := plot(2)
		binary.BigEndian.PutUint16(bad[1:], length)
		wantSeconds(t, decode(t, plot(1), bad, plot(3), plot(4)), len(bad), 1, 3, 4)
	}
}

func TestBlockCutAtEveryByte(t *testing.T) {
	for _, f := range framings {
		before, rest := framed(f, plot(1), plot(1)), framed(f, plot(3), plot(4))[f.preamble:]
		whole := framed(f, plot(2))[f.preamble:]
		for cut := 1; cut < len(whole)-f.trailer; cut++ {
			t.Run(fmt.Sprint(f, cut), func(t *testing.T) {
				wantSeconds(t, decode(t, before, whole[:cut]), len(before), 1, 1)
				wantSeconds(t, decode(t, before, whole[:cut], rest), len(before), 1, 1, 3, 4)
				if f.preamble == 0 {
					wantSeconds(t, decode(t, whole[:cut], rest), 0, 3, 4)
				}
			})
		}
	}
}

func TestOtherCategoriesArePassedOver(t *testing.T) {
	other := block(65, "f8 0102 02 01 465000 00")
	r := decode(t, other, plot(1), other, block(240, "00"), plot(2), other).Want(t, 2, 0)
	if r.Skipped["ASTERIX category 065, which is not decoded"] != 3 {
		t.Errorf("skipped %v", r.Skipped)
	}
}

func TestNoiseMakesNoPlots(t *testing.T) {
	noise := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	r := decode(t, plot(1), noise, plot(2), plot(3))
	if len(r.Rows) != 3 || len(r.Damaged) == 0 || detect(noise) != 0 {
		t.Errorf("%d rows, damage %q, score %d", len(r.Rows), r.Damaged, detect(noise))
	}
}

func TestLiveBlockDoesNotWaitForTheNext(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	d, _ := decodetest.Open(t, Format, r, decodetest.LiveAt("2025-01-01T00:00:03Z"))
	for second := range 3 {
		go func() { _, _ = w.Write(plot(second)) }()
		var m tracker.Measurement
		if err := d.Next(&m); err != nil || m.Time != decodetest.Time("2025-01-01T00:00:00Z")+int64(second)*1e9 {
			t.Fatalf("%+v, %v", m, err)
		}
	}
}

func Fuzz(f *testing.F) {
	seeds := [][]byte{decodetest.Bytes(f, "testdata/radar.ast"), framed(framings[1], plot(1), plot(2)), pcap(f, plot(1), plot(2))}
	random := rand.New(rand.NewPCG(1, 1))
	for number, c := range categories {
		for i := 0; c != nil && i < len(c.editions); i++ {
			seeds = append(seeds, block(byte(number), hex.EncodeToString(randomRecord(random, c.editions[i].items))))
		}
	}
	decodetest.Fuzz(f, Format, seeds...)
}
