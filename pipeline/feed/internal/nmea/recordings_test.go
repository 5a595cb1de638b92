package nmea_test

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed/internal/ais"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/nmea"
	"github.com/trackline/trackline/pipeline/feed/internal/units"
	"github.com/trackline/trackline/tracker"
)

func TestGPSRecordings(t *testing.T) {
	for _, c := range []struct {
		file                         string
		fixes, damaged, noFix, notes int
		first                        string
		seconds                      float64
	}{
		{"MTV.Local1.ublox-F9K.20200206-181434.nmea", 1654, 13, 0, 0, "2020-02-07T02:14:17Z", 1727},
		{"MTV.Local1.SPAN.20200206-181434.gga", 1748, 1748, 0, 1, "2020-02-07T02:13:31Z", 1747},
		{"signalk_gps.log", 1202, 0, 0, 0, "2014-04-03T08:54:11Z", 1201},
		{"telit-he910.log", 187, 0, 37, 0, "2019-03-12T10:51:53.71Z", 186},
		{"navika-100-fix.log", 20, 0, 0, 0, "2016-04-21T22:32:51Z", 19},
	} {
		t.Run(c.file, func(t *testing.T) {
			r := decodetest.File(t, nmea.Format, need.Shared(t, "data/nmea/"+c.file)).Want(t, c.fixes, c.damaged)
			r.WantTimes(t, c.first)
			seconds := math.Round(float64(r.Rows[c.fixes-1].Time-r.Rows[0].Time) / 1e9)
			if seconds != c.seconds || r.Skipped[nmea.SkipNoFix] != c.noFix || len(r.Notes) != c.notes {
				t.Errorf("%v s, skipped %v, notes %q", seconds, r.Skipped, r.Notes)
			}
		})
	}
}

func TestFixesAgreeWithGpsd(t *testing.T) {
	type tpv struct {
		Class, Time                    string
		Lat, Lon, AltMSL, Speed, Track float64
	}
	for _, file := range []string{"telit-he910.log", "navika-100-fix.log"} {
		path := need.Shared(t, "data/nmea/"+file)
		last := map[int64]tpv{}
		for line := range strings.Lines(string(decodetest.Bytes(t, path+".chk"))) {
			var v tpv
			if json.Unmarshal([]byte(line), &v) == nil && v.Class == "TPV" && v.Time != "" {
				last[decodetest.Time(v.Time)] = v
			}
		}
		for _, m := range decodetest.File(t, nmea.Format, path).Want(t, len(last), 0).Rows {
			v := last[m.Time]
			if math.Abs(m.Position[0]-v.Lat) > 1e-9 || math.Abs(m.Position[1]-v.Lon) > 1e-9 ||
				m.Position[2] != v.AltMSL || math.Abs(m.Speed-v.Speed) > 1e-3 || m.Course != v.Track {
				t.Fatalf("%s: %+v, but gpsd has %+v", file, m, v)
			}
		}
	}
}

// The recordings' notes give the distance of the F9K from its reference.
func TestTwoReceiversOfOneDriveAgree(t *testing.T) {
	reference := map[int64][3]float64{}
	for _, m := range decodetest.File(t, nmea.Format, need.Shared(t, "data/nmea/MTV.Local1.SPAN.20200206-181434.gga")).Rows {
		reference[m.Time] = m.Position
	}
	var n, sum float64
	for _, m := range decodetest.File(t, nmea.Format, need.Shared(t, "data/nmea/MTV.Local1.ublox-F9K.20200206-181434.nmea")).Rows {
		if p, ok := reference[m.Time]; ok && m.Has&tracker.HasVertical != 0 {
			north, east := (m.Position[0]-p[0])*110_986, (m.Position[1]-p[1])*88_510
			sum += north*north + east*east
			n++
		}
	}
	if rms := math.Sqrt(sum / n); n != 1627 || math.Abs(rms-0.53) > 0.01 {
		t.Errorf("%v shared epochs at an RMS distance of %.3f m, want 1627 at 0.53", n, rms)
	}
}

func TestAISRecordings(t *testing.T) {
	dma := decodetest.File(t, nmea.AISFormat, need.Shared(t, "data/ais/dma_stream_example.aivdm")).Want(t, 2965, 0)
	if len(dma.IDs()) != 1390 || dma.Skipped[ais.SkipNoPosition] != 23+1 { // and one of type 9
		t.Errorf("%d ships; skipped %v", len(dma.IDs()), dma.Skipped)
	}
	dma.WantTimes(t, "2010-06-11T11:46:12.451Z", "2010-06-11T11:46:12.47Z", "2010-06-11T11:46:11.874Z")
	for i, m := range dma.Rows {
		if m.Time < decodetest.Time("2010-06-11T11:46:00Z") || m.Time > decodetest.Time("2010-06-11T11:47:00Z") {
			t.Fatalf("%s has the time %d", dma.Places[i], m.Time)
		}
	}
	py := decodetest.File(t, nmea.AISFormat, need.Shared(t, "data/ais/pyais_sample.aivdm")).Want(t, 759, 0)
	if len(py.IDs()) != 163 || py.Skipped[ais.SkipNoPosition] != 4 || py.Skipped[ais.SkipEmpty] != 100 || py.Rows[0].Time != format.NoTime {
		t.Errorf("%d ships; skipped %v; first %+v", len(py.IDs()), py.Skipped, py.Rows[0])
	}
}

// gpsdecode passes over a few sentences, so its reports are looked for, in order, among ours.
func TestAISAgreesWithGpsdecode(t *testing.T) {
	for file, count := range map[string]int{"dma_stream_example.aivdm": 2961, "pyais_sample.aivdm": 757} {
		path := need.Shared(t, "data/ais/"+file)
		ours, matched := decodetest.File(t, nmea.AISFormat, path).Rows, 0
		for line := range strings.Lines(decodetest.Output(t, decodetest.Bytes(t, path), need.Tool(t, "gpsdecode"), "-u")) {
			var v struct{ Type, MMSI, Lat, Lon, Speed, Course int }
			if json.Unmarshal([]byte(line), &v) != nil || v.Type > 3 && v.Type != 18 || !ais.Available(float64(v.Lat)/6e5, float64(v.Lon)/6e5) {
				continue
			}
			for len(ours) > 0 && ours[0].ID != strconv.Itoa(v.MMSI) {
				ours = ours[1:]
			}
			if len(ours) == 0 {
				t.Fatalf("%s: no row for %s", file, line)
			}
			want := tracker.Measurement{
				Time: ours[0].Time, ID: ours[0].ID, Label: ours[0].Label,
				Frame: tracker.Geodetic, Position: [3]float64{float64(v.Lat) / 6e5, float64(v.Lon) / 6e5},
			}
			if v.Speed != 1023 {
				want.Speed, want.Has = float64(v.Speed)/10*units.Knot, tracker.HasSpeed
			}
			if v.Course < 3600 {
				want.Course, want.Has = float64(v.Course)/10, want.Has|tracker.HasCourse
			}
			decodetest.Same(t, ours[0], want, 1e-9)
			ours = ours[1:]
			matched++
		}
		if matched < count {
			t.Errorf("%s: %d reports compared, want %d", file, matched, count)
		}
	}
}
