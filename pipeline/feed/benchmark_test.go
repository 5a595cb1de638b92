package feed_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

// A decodeFunc gives each valid measurement of a file to use.
type decodeFunc func(file []byte, use func(*tracker.Measurement)) error

// ownShape returns the same n fixes of 1,000 targets as CSV and as JSON lines.
func ownShape(n int) (table, lines []byte) {
	rng := rand.New(rand.NewPCG(1, 2))
	table = []byte("time,id,sensor,lat,lon,alt,speed,course\n")
	for i := range n {
		at := time.UnixMilli(1714564800_000 + int64(i)*7).UTC().Format(time.RFC3339Nano)
		id, lat, lon := rng.IntN(1000), 50+rng.Float64(), rng.Float64()*4-2
		alt, speed, course := rng.Float64()*9000, rng.Float64()*250, rng.Float64()*359
		table = fmt.Appendf(table, "%s,target-%d,gps,%.7f,%.7f,%.1f,%.2f,%.1f\n", at, id, lat, lon, alt, speed, course)
		lines = fmt.Appendf(lines, `{"time":%q,"id":"target-%d","sensor":"gps","lat":%.7f,"lon":%.7f,"alt":%.1f,"speed":%.2f,"course":%.1f}`+"\n",
			at, id, lat, lon, alt, speed, course)
	}
	return table, lines
}

func withFeed(file []byte, use func(*tracker.Measurement)) error {
	r, err := feed.Open(bytes.NewReader(file), feed.Options{})
	if err != nil {
		return err
	}
	defer r.Close()
	var m tracker.Measurement
	for err = r.Next(&m); err == nil; err = r.Next(&m) {
		use(&m)
	}
	return err
}

// The baselines know the columns beforehand, and reuse all that they can.
const baselineFields = tracker.HasVertical | tracker.HasSpeed | tracker.HasCourse

func withEncodingCSV(file []byte, use func(*tracker.Measurement)) error {
	r := csv.NewReader(bytes.NewReader(file))
	r.ReuseRecord = true
	if _, err := r.Read(); err != nil {
		return err
	}
	var m tracker.Measurement
	for {
		row, err := r.Read()
		if err != nil {
			return err
		}
		at, err := time.Parse(time.RFC3339, row[0])
		if err != nil {
			return err
		}
		m = tracker.Measurement{Time: at.UnixNano(), ID: row[1], Sensor: row[2], Frame: tracker.Geodetic, Has: baselineFields}
		for i, to := range [...]*float64{&m.Position[0], &m.Position[1], &m.Position[2], &m.Speed, &m.Course} {
			if *to, err = strconv.ParseFloat(row[3+i], 64); err != nil {
				return err
			}
		}
		if err := m.Validate(); err != nil {
			return err
		}
		use(&m)
	}
}

func withEncodingJSON(file []byte, use func(*tracker.Measurement)) error {
	type record struct {
		Time   time.Time `json:"time"`
		ID     string    `json:"id"`
		Sensor string    `json:"sensor"`
		Lat    float64   `json:"lat"`
		Lon    float64   `json:"lon"`
		Alt    float64   `json:"alt"`
		Speed  float64   `json:"speed"`
		Course float64   `json:"course"`
	}
	d := json.NewDecoder(bytes.NewReader(file))
	var (
		r record
		m tracker.Measurement
	)
	for {
		r = record{}
		if err := d.Decode(&r); err != nil {
			return err
		}
		m = tracker.Measurement{Time: r.Time.UnixNano(), ID: r.ID, Sensor: r.Sensor, Frame: tracker.Geodetic, Has: baselineFields,
			Position: [3]float64{r.Lat, r.Lon, r.Alt}, Speed: r.Speed, Course: r.Course}
		if err := m.Validate(); err != nil {
			return err
		}
		use(&m)
	}
}

func TestBaselinesGiveTheSameMeasurements(t *testing.T) {
	const n = 3000
	table, lines := ownShape(n)
	collect := func(decode decodeFunc, file []byte) (ms []tracker.Measurement) {
		if err := decode(file, func(m *tracker.Measurement) { ms = append(ms, *m) }); !errors.Is(err, io.EOF) || len(ms) != n {
			t.Fatalf("%d measurements, then %v", len(ms), err)
		}
		return ms
	}
	want := collect(withEncodingCSV, table)
	for _, got := range [][]tracker.Measurement{collect(withEncodingJSON, lines), collect(withFeed, table), collect(withFeed, lines)} {
		for i := range want {
			if got[i] != want[i] {
				t.Fatalf("got %+v, want %+v", got[i], want[i])
			}
		}
	}
}

// BenchmarkDecode runs each decoder and its baseline by turns, and compares
// their best rounds.
func BenchmarkDecode(b *testing.B) {
	const n = 50_000
	table, lines := ownShape(n)
	compare := func(file []byte, baseline decodeFunc) func(*testing.B) {
		return func(b *testing.B) {
			best := [2]float64{math.Inf(1), math.Inf(1)}
			for b.Loop() {
				for i, decode := range []decodeFunc{withFeed, baseline} {
					start := time.Now()
					if err := decode(file, func(*tracker.Measurement) {}); !errors.Is(err, io.EOF) {
						b.Fatal(err)
					}
					best[i] = min(best[i], float64(time.Since(start))/n)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(best[0], "ns/record")
			b.ReportMetric(best[1], "baseline-ns/record")
			b.ReportMetric(best[1]/best[0], "times-as-fast")
		}
	}
	b.Run("csv", compare(table, withEncodingCSV))
	b.Run("jsonl", compare(lines, withEncodingJSON))
}
