package nmea_test

import (
	"bytes"
	"fmt"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed/internal/ais"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/gpsd"
	"github.com/trackline/trackline/pipeline/feed/internal/nmea"
	"github.com/trackline/trackline/tracker"
)

// samplePayloads returns a position report and the two parts of a static one.
func samplePayloads(t *testing.T) (position, first, second string) {
	found := regexp.MustCompile(`,A,([^,]+),`).FindAllStringSubmatch(string(decodetest.Bytes(t, "testdata/harbour.aivdm")), 3)
	return found[2][1], found[0][1], found[1][1]
}

func vdm(parts, part int, sequence, payload string) string {
	return "!" + summed(fmt.Sprintf("AIVDM,%d,%d,%s,A,%s,0", parts, part, sequence, payload))
}

func TestAISSample(t *testing.T) {
	const knot = 1852.0 / 3600
	r := decodetest.File(t, nmea.AISFormat, "testdata/harbour.aivdm").Want(t, 7, 0)
	for i, want := range []tracker.Measurement{
		{Time: 1, ID: "257000001", Label: "NORTH STAR", Position: [3]float64{59.9, 10.7}, Speed: 12.3 * knot, Course: 45.1, Has: velocity},
		{Time: 2, ID: "257000002", Position: [3]float64{-33.85, -70.5}},
		{Time: 5, ID: "257000005", Position: [3]float64{0, 10}, Has: velocity},
		{Time: 6, ID: "111257001", Position: [3]float64{58.5, 5.5, 300}, Speed: 120 * knot, Course: 90, Has: velocity | tracker.HasVertical},
		{Time: 8, ID: "257000006", Label: "TERN", Position: [3]float64{59.8, 10.6}, Speed: 5.5 * knot, Course: 180.5, Has: velocity},
		{Time: 9, ID: "257000007", Label: "PUFFIN", Position: [3]float64{59.7, 10.5}, Speed: 5.5 * knot, Course: 180.5, Has: velocity},
		{Time: 10, ID: "257000008", Position: [3]float64{45.25, -30.5}, Speed: 14 * knot, Course: 270, Sigma: 100, Has: velocity | tracker.HasSigma},
	} {
		want.Time, want.Frame = (1735689600+want.Time)*1e9, tracker.Geodetic
		decodetest.Same(t, r.Rows[i], want, 1e-9)
	}
	if r.Skipped[ais.SkipNoPosition] != 2 {
		t.Errorf("skipped %v", r.Skipped)
	}
}

// Every type, through gpsdecode and then the decoder of gpsd's JSON.
func TestAISSampleAgreesWithGpsdecode(t *testing.T) {
	bare := regexp.MustCompile(`\\.*\\`).ReplaceAll(decodetest.Bytes(t, "testdata/harbour.aivdm"), nil)
	ours := decodetest.Text(t, nmea.AISFormat, string(bare))
	for tolerance, flags := range map[float64][]string{0.06: {"-s"}, 1e-9: {"-s", "-u"}} { // it rounds type 27 when it scales
		theirs := decodetest.Text(t, gpsd.Format, decodetest.Output(t, bare, need.Tool(t, "gpsdecode"), flags...)).Want(t, len(ours.Rows), 0)
		for i := range ours.Rows {
			decodetest.Same(t, ours.Rows[i], theirs.Rows[i], tolerance)
		}
	}
}

func TestAISTimes(t *testing.T) {
	position, _, _ := samplePayloads(t)
	whole := vdm(1, 1, "", position)
	const at = "2025-01-01T00:00:00Z"
	for text, want := range map[string][]string{
		`\` + summed("c:1735689600000") + `\` + whole:                  {at},
		log("PGHP,1,2025,1,1,0,0,0,0,257,,,1,") + whole + "\n" + whole: {at, ""},
		whole + ",quay,1735689600":                                     {at},
		"2025-01-01 00:00:00 " + whole:                                 {at},
		whole:                                                          {""},
		`\` + summed("g:1-2-9,c:1735689600") + `\` + vdm(2, 1, "1", position[:9]) + "\n" +
			`\` + summed("g:1-2-8") + `\` + vdm(2, 1, "1", "55555") + "\n" +
			`\` + summed("g:2-2-9") + `\` + vdm(2, 2, "1", position[9:]): {at},
	} {
		decodetest.Text(t, nmea.AISFormat, text).Want(t, len(want), 0).WantTimes(t, want...)
	}
	decodetest.Read(t, nmea.AISFormat, strings.NewReader(whole), decodetest.LiveAt(at)).WantTimes(t, at)
}

func TestShipsAmongOwnFixes(t *testing.T) {
	position, _, _ := samplePayloads(t)
	ship := vdm(1, 1, "", position) + "\n"
	text := log(gga("120000")) + ship + log(rmc("120000", "010125"), gga("120001")) + ship
	for _, f := range []format.Format{nmea.Format, nmea.AISFormat} {
		r := decodetest.Text(t, f, text).Want(t, 4, 0)
		r.WantTimes(t, "2025-01-01T12:00:00Z", "2025-01-01T12:00:00Z", "2025-01-01T12:00:01Z", "2025-01-01T12:00:01Z")
		if ids := r.IDs(); ids[""] != 2 || ids["257000001"] != 2 {
			t.Errorf("ids %v", ids)
		}
	}
}

func TestDamagedAIS(t *testing.T) {
	position, _, _ := samplePayloads(t)
	for want, line := range map[string]string{
		"too few":   vdm(1, 1, "", position[:20]),
		"character": vdm(1, 1, "", "1X"+position[2:]),
		"part":      vdm(1, 2, "", position),
		"limit":     vdm(1, 1, "", strings.Repeat(position, 10)),
		"tag block": `\c:1735689600*00\` + vdm(1, 1, "", position),
	} {
		r := decodetest.Text(t, nmea.AISFormat, line+"\n"+vdm(1, 1, "", position)).Want(t, 1, 1)
		if !strings.Contains(r.Damaged[0], want) {
			t.Errorf("%q lacks %q", r.Damaged[0], want)
		}
	}
}

func TestLoneFragmentsExpire(t *testing.T) {
	const rounds = 100_000
	position, first, second := samplePayloads(t)
	var text bytes.Buffer
	for i := range 10 {
		n := strconv.Itoa(i)
		fmt.Fprintf(&text, "%s\n%s\n%s\n", vdm(2, 1, n, first), vdm(2, 1, n, position[:14]), vdm(2, 2, n, position[14:]))
	}
	d, r := decodetest.Open(t, nmea.AISFormat, bytes.NewReader(bytes.Repeat(text.Bytes(), rounds/10)), format.Options{})
	var m tracker.Measurement
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	for range rounds {
		if err := d.Next(&m); err != nil || m.Position[0] != 59.9 {
			t.Fatalf("%+v, %v", m, err)
		}
	}
	runtime.GC()
	runtime.ReadMemStats(&after)
	if d.Place(); after.HeapAlloc > before.HeapAlloc+1<<20 || r.Skipped[ais.SkipFragment] != rounds {
		t.Errorf("the heap grew from %d to %d; skipped %v", before.HeapAlloc, after.HeapAlloc, r.Skipped)
	}

	stale := vdm(2, 1, "1", first) + strings.Repeat("\n"+vdm(1, 1, "", position), 600) + "\n" + vdm(2, 2, "1", second)
	if r := decodetest.Text(t, nmea.AISFormat, stale); r.Skipped[ais.SkipFragment] != 2 {
		t.Errorf("parts 600 sentences apart were joined: %v", r.Skipped)
	}
}
