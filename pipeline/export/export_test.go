package export

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

func fix(track string, second int64) tracker.Update {
	return tracker.Update{Time: (1714564800 + second) * 1e9, Track: track, Sensor: "gps", Status: tracker.Confirmed, Gate: tracker.GateAccepted,
		Frame: tracker.Geodetic, Position: [3]float64{50.5, -1.25}, Velocity: [3]float64{3, 4}, Ellipse: [3]float64{4, 0, 4}, NIS: 1.5, Information: 0.25}
}

func written(t *testing.T, f Format, columns Columns, updates ...tracker.Update) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := NewWriter(&out, f, columns)
	for i := 0; err == nil && i < len(updates); i++ {
		err = w.Write(&updates[i])
	}
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestCSVHoldsMixedFrames(t *testing.T) {
	flat := fix("b", 1)
	flat.Frame, flat.HasVertical, flat.Gate, flat.Status = tracker.Flat, true, 0, tracker.Coasting
	flat.Position[2], flat.Velocity = 7, [3]float64{-1e-9, 1, 2} // its course rounds to north
	const want = `time,track,status,label,sensor,gate,lat,lon,alt,x,y,z,vx,vy,vz,speed,course,sigma,nis,information
2024-05-01T12:00:00Z,a,confirmed,,gps,accepted,50.50000000,-1.25000000,,,,,3.0000,4.0000,,5.0000,36.8699,2.0000,1.5000,0.2500
2024-05-01T12:00:01Z,b,coasting,,gps,,,,,50.5000,-1.2500,7.0000,0.0000,1.0000,2.0000,1.0000,0.0000,2.0000,,
`
	if got := written(t, CSV, Geodetic|Flat|Vertical, fix("a", 0), flat); string(got) != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	for _, columns := range []Columns{Geodetic | Vertical, Flat} {
		if w, _ := NewWriter(io.Discard, CSV, columns); w.Write(&flat) == nil {
			t.Errorf("columns %b lost a position in silence", columns)
		}
	}
}

func TestCovarianceColumns(t *testing.T) {
	u := fix("a", 0)
	for i := range 21 {
		u.Covariance = append(u.Covariance, float64(i))
	}
	header, row, _ := strings.Cut(string(written(t, CSV, Geodetic|Covariance, u)), "\n")
	if !strings.HasSuffix(header, ",information,cov_x_x,cov_x_y,cov_y_y,cov_x_vx,cov_y_vx,cov_vx_vx,cov_x_vy,cov_y_vy,cov_vx_vy,cov_vy_vy") ||
		!strings.HasSuffix(row, ",0.2500,0,1,2,6,7,9,10,11,13,14\n") {
		t.Errorf("got\n%s\n%s", header, row)
	}
}

func FuzzNamesStayText(f *testing.F) {
	for _, name := range []string{"=1+1", "+47 555", "-5", "-A1", "@x", "'=1", "'a", "'", " a ", "\ta", "a;=1", "a,\"b\"\r\nc", "<b>", "007", "1.0", "NA", "#1", "\u00a0", "$PRICE,*** off", "$GPGGA,", "X\t0\tY"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		m := tracker.Measurement{Time: 1e18, ID: name, Sensor: name, Label: name, Frame: tracker.Flat, Position: [3]float64{1.0 / 3, -1e-9}}
		if name == "" || m.Validate() != nil || strings.Count(name, "\n") > 20 {
			t.Skip()
		}
		var decoded bytes.Buffer
		if w := NewMeasurementWriter(&decoded); errors.Join(w.Write(&m), w.Flush()) != nil {
			t.Fatal("not written")
		}
		if back := readBack(t, decoded.Bytes()); back != m {
			t.Errorf("%+v came back as %+v", m, back)
		}
		table := written(t, CSV, Geodetic, fix(name, 0))
		for _, text := range [][]byte{table, written(t, JSONLines, 0, fix(name, 0))} {
			if back := readBack(t, text); back.ID != name {
				t.Errorf("%q came back as %q from %s", name, back.ID, text)
			}
		}
		rows, err := csv.NewReader(bytes.NewReader(table)).ReadAll()
		if err != nil || strings.ContainsAny(rows[1][1][:1], "=+-@\t\r") && strings.Trim(rows[1][1][1:], "0123456789") != "" {
			t.Errorf("a spreadsheet would run %s: %v", table, err)
		}
	})
}

func readBack(t *testing.T, text []byte) (m tracker.Measurement) {
	t.Helper()
	r, err := feed.Open(bytes.NewReader(text), feed.Options{})
	if err == nil {
		err = r.Next(&m)
	}
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return m
}

func TestGeoJSON(t *testing.T) {
	flat := fix("b", 1)
	flat.Frame = tracker.Flat
	var got struct {
		Type     string
		Features []struct {
			Geometry   *struct{ Coordinates []float64 }
			Properties struct {
				Track string
				X     float64
			}
		}
	}
	if err := json.Unmarshal(written(t, GeoJSON, Geodetic|Flat, fix("<b>", 0), flat), &got); err != nil || got.Type != "FeatureCollection" {
		t.Fatal(got, err)
	}
	if a, b := got.Features[0], got.Features[1]; !reflect.DeepEqual(a.Geometry.Coordinates, []float64{-1.25, 50.5}) || a.Properties.Track != "<b>" || b.Geometry != nil || b.Properties.X != 50.5 {
		t.Errorf("got %+v", got)
	}
	if !json.Valid(written(t, GeoJSON, Geodetic)) {
		t.Error("an empty collection is not JSON")
	}
	if _, err := NewWriter(io.Discard, GeoJSON, Flat); err == nil {
		t.Error("flat tracks were accepted")
	}
}

// gpxShape returns the name of each trk, and the points in each of its segments.
func gpxShape(t *testing.T, text []byte) (names []string, points []int) {
	t.Helper()
	var doc struct {
		Tracks []struct {
			Name     string `xml:"name"`
			Segments []struct {
				Points []struct{} `xml:"trkpt"`
			} `xml:"trkseg"`
		} `xml:"trk"`
	}
	if err := xml.Unmarshal(text, &doc); err != nil {
		t.Fatal(err)
	}
	for _, track := range doc.Tracks {
		names = append(names, track.Name)
		for _, s := range track.Segments {
			points = append(points, len(s.Points))
		}
	}
	return names, points
}

func TestGPXGroupsByTrack(t *testing.T) {
	reset, deleted := fix("z", 2), fix("z", 3)
	reset.Gate, deleted.Status = tracker.GateReset, tracker.Deleted
	text := written(t, GPX, Geodetic, fix("z", 0), fix("<b>&", 0), fix("z", 1), reset, deleted, fix("z", 4), fix("<b>&", 4))
	if names, points := gpxShape(t, text); !reflect.DeepEqual(names, []string{"<b>&", "z"}) || !reflect.DeepEqual(points, []int{2, 2, 1, 1}) {
		t.Errorf("got %q with %v points", names, points)
	}
	t.Run("gpsbabel", func(t *testing.T) {
		cmd := exec.Command(need.Tool(t, "gpsbabel"), "-t", "-i", "gpx", "-f", "-", "-o", "csv", "-F", "-")
		cmd.Stdin = bytes.NewReader(text)
		if out, err := cmd.CombinedOutput(); err != nil || bytes.Count(out, []byte("50.50000, -1.25000")) != 6 {
			t.Errorf("%s: %v", out, err)
		}
	})
}

func TestGPXHoldsABoundedAmount(t *testing.T) {
	e := &gpxEncoder{limit: 4096}
	text := e.begin(nil)
	for i := range 1000 {
		u := fix(string(rune('a'+i%3)), int64(i))
		if text, _ = e.update(text, &u); e.held > e.limit {
			t.Fatalf("%d bytes are held", e.held)
		}
	}
	total := 0
	names, points := gpxShape(t, e.end(text))
	for _, n := range points {
		total += n
	}
	if total != 1000 || len(names) <= 3 {
		t.Errorf("%d points in %d parts", total, len(names))
	}
}

func BenchmarkWrite(b *testing.B) {
	for _, f := range []Format{CSV, JSONLines, GeoJSON, GPX} {
		b.Run(string(f), func(b *testing.B) {
			w, _ := NewWriter(io.Discard, f, Geodetic)
			u := fix("235070762", 0)
			b.ReportAllocs()
			for b.Loop() {
				u.Time += 7e6
				if err := w.Write(&u); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
