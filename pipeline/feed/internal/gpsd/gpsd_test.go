package gpsd_test

import (
	"io"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/gpsd"
	"github.com/trackline/trackline/pipeline/feed/internal/nmea"
	"github.com/trackline/trackline/tracker"
)

func TestSample(t *testing.T) {
	r := decodetest.File(t, gpsd.Format, "testdata/walk.json").Want(t, 3, 0)
	noon := decodetest.Time("2025-01-01T12:00:00Z")
	for i, want := range []tracker.Measurement{
		{
			Time: noon, Position: [3]float64{59.91, 10.75, 21.5}, Speed: 1.4, Course: 90, Sigma: 2,
			Has: tracker.HasVertical | tracker.HasSpeed | tracker.HasCourse | tracker.HasSigma,
		},
		{Time: noon + 1e9, Position: [3]float64{59.91, 10.750025}, Sigma: 2, Has: tracker.HasSigma},
		{Time: noon + 1e9, ID: "/dev/ttyUSB0", Position: [3]float64{60, 11}},
	} {
		want.Frame = tracker.Geodetic
		decodetest.Same(t, r.Rows[i], want, 1e-9)
	}
	if r.Skipped[gpsd.SkipNoFix] != 1 {
		t.Errorf("skipped %v", r.Skipped)
	}
}

// The .chk files hold both the sentences and what gpsd made of them.
func TestAgreesWithTheSentences(t *testing.T) {
	for file, epochs := range map[string]int{"telit-he910.log.chk": 187, "navika-100-fix.log.chk": 20} {
		path := need.Shared(t, "data/nmea/"+file)
		sentences := decodetest.File(t, nmea.Format, path).Want(t, epochs, 0)
		for i, m := range decodetest.File(t, gpsd.Format, path).Want(t, epochs, 0).Rows {
			m.Sigma, m.Speed = sentences.Rows[i].Sigma, sentences.Rows[i].Speed // gpsd has its own model, and rounds
			decodetest.Same(t, m, sentences.Rows[i], 1e-9)
		}
	}
}

func fix(clock string) string {
	return `{"class":"TPV","mode":2,"time":` + clock + `,"lat":1,"lon":2}` + "\n"
}

func TestNumbersMayBeQuoted(t *testing.T) {
	r := decodetest.Text(t, gpsd.Format, `{"class": "TPV", "mode": 3.0, "lat": "1.5", "lon": 2, "alt": null, "speed": "nan"}`)
	decodetest.Same(t, r.Want(t, 1, 0).Rows[0], tracker.Measurement{Time: format.NoTime, Frame: tracker.Geodetic, Position: [3]float64{1.5, 2}}, 0)
}

func TestDamageCostsOneLine(t *testing.T) {
	for _, line := range []string{fix(`"noon"`), `{"class":"TPV","lat":"x"}` + "\n", `{"class":"TPV","la` + "\n", "text\n",
		`{"class":"TPV","a":` + strings.Repeat("[", 20_000) + "\n"} {
		r := decodetest.Text(t, gpsd.Format, fix("1735689600")+line+fix("1735689601.5")).Want(t, 2, 1)
		if r.WantTimes(t, "2025-01-01T00:00:00Z", "2025-01-01T00:00:01.5Z"); !strings.HasPrefix(r.Damaged[0], "line 2: ") {
			t.Error(r.Damaged)
		}
	}
}

func TestLiveFixIsPromptAndMended(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	d, counts := decodetest.Open(t, gpsd.Format, r, decodetest.LiveAt("2025-01-01T12:00:01Z"))
	go func() { _, _ = io.WriteString(w, fix(`"2005-05-18T12:00:00Z"`)) }()
	var m tracker.Measurement
	if err := d.Next(&m); err != nil || m.Time != decodetest.Time("2025-01-01T12:00:00Z") || counts.Mended[calendar.Rollover] != 1 {
		t.Errorf("%+v, %v, mended %v", m, err, counts.Mended)
	}
}

func Fuzz(f *testing.F) {
	decodetest.Fuzz(f, gpsd.Format, decodetest.Bytes(f, "testdata/walk.json"),
		[]byte(`{"class":"AIS","type":9,"mmsi":1,"scaled":true,"shipname":"A","lat":1,"lon":2,"speed":"nan","course":3,"alt":4}`))
}
