package gpx_test

import (
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/gpx"
	"github.com/trackline/trackline/tracker"
)

func TestSample(t *testing.T) {
	r := decodetest.File(t, gpx.Format, "testdata/walk.gpx").Want(t, 3, 0)
	noon := decodetest.Time("2025-01-01T12:00:00Z")
	for i, want := range []tracker.Measurement{
		{Time: noon, ID: "Tøyen & back", Position: [3]float64{59.91, 10.75, 21.5}, Sigma: 6, Has: tracker.HasVertical | tracker.HasSigma},
		{Time: noon + 10.5e9, ID: "Tøyen & back", Position: [3]float64{59.9101, 10.7501}, Speed: 1.4, Course: 27, Has: tracker.HasSpeed | tracker.HasCourse},
		{Time: noon, ID: "track 2", Position: [3]float64{0, -78.5}},
	} {
		want.Frame = tracker.Geodetic
		decodetest.Same(t, r.Rows[i], want, 0)
	}
	if r.Skipped[gpx.SkipPlanned] != 1 || r.Skipped[gpx.SkipNoFix] != 1 || r.Places[1] != "line 7" {
		t.Errorf("skipped %v; places %v", r.Skipped, r.Places)
	}
}

func TestRecordingsAgreeWithGPSBabel(t *testing.T) {
	for file, points := range map[string]int{"around-visnjan-with-car.gpx": 104, "cerknicko-jezero.gpx": 296, "Mojstrovka.gpx": 184} {
		path := need.Shared(t, "data/gpx/"+file)
		r := decodetest.File(t, gpx.Format, path).Want(t, points, 0)
		text := decodetest.Output(t, nil, need.Tool(t, "gpsbabel"), "-t", "-i", "gpx", "-f", path, "-x", "nuketypes,waypoints", "-o", "unicsv,utc=0", "-F", "-")
		table, err := csv.NewReader(strings.NewReader(text)).ReadAll()
		if err != nil || len(table) != points+1 {
			t.Fatalf("%s: %d rows, %v", file, len(table), err)
		}
		for i, m := range r.Rows {
			cell := func(name string) string { return table[i+1][slices.Index(table[0], name)] }
			for axis, name := range []string{"Latitude", "Longitude", "Altitude"} {
				if v, _ := strconv.ParseFloat(cell(name), 64); math.Abs(v-m.Position[axis]) > []float64{1e-6, 1e-6, 0.051}[axis] {
					t.Fatalf("%s: %+v, but GPSBabel has %v", file, m, table[i+1])
				}
			}
			want := int64(format.NoTime) // the hike's times are all the least 32-bit number
			if file != "Mojstrovka.gpx" {
				want = decodetest.Time(strings.ReplaceAll(cell("Date"), "/", "-") + "T" + cell("Time") + "Z")
			}
			if m.Time != want || (len(r.Notes) == 1) != (want == format.NoTime) {
				t.Fatalf("%s: %+v with notes %q, but GPSBabel has %v", file, m, r.Notes, table[i+1])
			}
		}
	}
}

const point = `<trkpt lat="1" lon="2"><time>2025-01-01T00:00:00Z</time></trkpt>` + "\n"

func TestDamageCostsOnePoint(t *testing.T) {
	for _, bad := range []string{
		`<trkpt lat="north" lon="2"/>`, `<trkpt lat="1"/>`, `<trkpt lat="1" lon="Inf"/>`,
		`<trkpt lat="1" lon="2"><time>noon</time></trkpt>`, `<trkpt lat="1" lon="2"><ele>3</trkpt>`,
		`<trkpt lat="1" lon="2"><ele>3</ele>`, `<trkpt lat="1" lon="2"><<>></trkpt>`, `<trkpt lat="1" lo`, `<trkpt lat="1" lon="2`,
	} {
		t.Run(bad, func(t *testing.T) {
			r := decodetest.Text(t, gpx.Format, "<gpx><trk><trkseg>"+point+bad+point+"</trkseg></trk></gpx>").Want(t, 2, 1)
			if !strings.HasPrefix(r.Damaged[0], "line 2: ") {
				t.Error(r.Damaged)
			}
		})
	}
}

func TestCutFileKeepsItsWholePoints(t *testing.T) {
	for cut := range len(point) - 1 {
		decodetest.Text(t, gpx.Format, "<gpx><trk><trkseg>"+point+point[:cut]).Want(t, 1, 1)
	}
}

func TestLimits(t *testing.T) {
	for _, text := range []string{strings.Repeat("<a>", 100), "<a b='" + strings.Repeat("x", 2<<20)} {
		if r := decodetest.Text(t, gpx.Format, "<gpx>"+text); r.Err == nil || !strings.Contains(r.Err.Error(), "limit") {
			t.Errorf("%.20s: %v", text, r.Err)
		}
	}
	r := decodetest.Text(t, gpx.Format, `<!DOCTYPE gpx [<!ENTITY e "expanded">]><gpx><trk><name>&e;</name>`+point+"</trk></gpx>")
	if id := r.Want(t, 1, 0).Rows[0].ID; id != "&e;" {
		t.Errorf("the id is %q", id)
	}
}

func Fuzz(f *testing.F) { decodetest.Fuzz(f, gpx.Format, decodetest.Bytes(f, "testdata/walk.gpx")) }
