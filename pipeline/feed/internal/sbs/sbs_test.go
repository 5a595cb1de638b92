package sbs_test

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/sbs"
	"github.com/trackline/trackline/tracker"
)

func TestSample(t *testing.T) {
	const velocity, knot = tracker.HasSpeed | tracker.HasCourse, 1852.0 / 3600
	r := decodetest.File(t, sbs.Format, "testdata/approach.sbs").Want(t, 3, 0)
	noon := decodetest.Time("2025-01-01T12:00:00Z")
	for i, want := range []tracker.Measurement{
		{Time: noon + 5e8, ID: "4ABC01", Label: "TEST12", Position: [3]float64{60.1, 11.05, 914.4}, Speed: 180 * knot, Course: 15, Has: velocity | tracker.HasVertical},
		{Time: noon + 1e9, ID: "4ABC01", Label: "TEST12", Position: [3]float64{60.1004, 11.05022, 914.4}, Has: tracker.HasVertical},
		{Time: noon + 12e8, ID: "4ABC03", Position: [3]float64{60.19, 11.1}, Speed: 10 * knot, Course: 200, Has: velocity},
	} {
		want.Frame = tracker.Geodetic
		decodetest.Same(t, r.Rows[i], want, 1e-9)
	}
	if len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "--timezone") {
		t.Errorf("notes %q", r.Notes)
	}
}

func TestRecording(t *testing.T) {
	path := need.Shared(t, "data/adsb/adelaide.sbs")
	logged := decodetest.File(t, sbs.Format, path).Want(t, 78, 0)
	logged.WantTimes(t, "2018-02-18T06:00:51.597Z")
	wire := regexp.MustCompile(`(?m)^[^,]*,`).ReplaceAll(decodetest.Bytes(t, path), nil)
	bare := decodetest.Read(t, sbs.Format, bytes.NewReader(wire), format.Options{Zone: time.FixedZone("", 10.5*3600)})
	if len(logged.IDs()) != 7 || !slices.Equal(logged.Rows, bare.Rows) {
		t.Errorf("%d aircraft; the wire form gives %+v", len(logged.IDs()), bare.Rows[0])
	}
}

func position(local string) string {
	return "MSG,3,1,1,4ABC01,1," + local + "," + local + ",,3000,,,60.1,11.05,,,0,,0,0\n"
}

func TestLocalTimesBecomeUTC(t *testing.T) {
	decodetest.Text(t, sbs.Format, ""+
		"2025-10-26T00:59:59.3Z,"+position("2025/10/26,02:59:59.000")+
		"2025-10-26T01:00:00.3Z,"+position("2025/10/26,02:00:00.000")+ // summer time ends
		"2025-10-26T01:00:01.3Z,"+position("2000/01/01,00:00:00.000")+ // the receiver restarts without a clock
		"1761440402 "+position(","),
	).Want(t, 4, 0).WantTimes(t, "2025-10-26T00:59:59Z", "2025-10-26T01:00:00Z", "2025-10-26T01:00:01.3Z", "2025-10-26T01:00:02Z")

	for local, want := range map[string]string{
		"2025/01/01,06:59:59.500": "2025-01-01T11:59:59.5Z",
		"2018/01/01,07:00:00.000": "2018-01-01T07:00:00Z", // an old log keeps its times
		",":                       "2025-01-01T12:00:00Z",
	} {
		decodetest.Read(t, sbs.Format, strings.NewReader(position(local)), decodetest.LiveAt("2025-01-01T12:00:00Z")).WantTimes(t, want)
	}
}

func TestDamageCostsOneLine(t *testing.T) {
	good := position("2025/01/01,12:00:00.000")
	for want, line := range map[string]string{
		"cut short": strings.Replace(good, ".05,,,0,,0,0", "", 1),
		"lat":       strings.Replace(good, "60.1", "6o.1", 1),
		"only one":  strings.Replace(good, "60.1", "", 1),
		"address":   strings.Replace(good, "4ABC01", "4ABG01", 1),
		"time":      position("2025/01/32,12:00:00.000"),
		"not an":    "hello\n",
	} {
		if r := decodetest.Text(t, sbs.Format, good+line+good).Want(t, 2, 1); !strings.HasPrefix(r.Damaged[0], "line 2: ") || !strings.Contains(r.Damaged[0], want) {
			t.Errorf("%q lacks line 2 or %q", r.Damaged[0], want)
		}
	}
}

func Fuzz(f *testing.F) {
	decodetest.Fuzz(f, sbs.Format, decodetest.Bytes(f, "testdata/approach.sbs"), []byte("1735732800,"+position("2025/01/01,13:00:00.000")))
}
