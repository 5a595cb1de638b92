package wire_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

func ExampleDecodeJSON() {
	message := `[{"time":1714564800.25,"id":7,"lat":50.5,"lon":-1}, {"id":8,"lat":123,"lon":0}]`
	ms, errs := wire.DecodeJSON(nil, []byte(message), "gps", 0)
	fmt.Printf("%s\n%v\n", wire.AppendMeasurementJSON(nil, &ms[0]), errs[0])
	// Output:
	// {"time":"2024-05-01T12:00:00.25Z","id":"7","sensor":"gps","lat":50.5,"lon":-1}
	// record 2 (line 1): lat: 123 is outside -90 to 90
}

func TestDecodeJSONTakesEveryShapeOfMessage(t *testing.T) {
	const a, b = `{"id":"a","x":1,"y":2,"note":{"x":[9,{}]}}`, `{"time":1714564800.123456789,"id":7.0,"sensor":"r","range":"5","azimuth":6e1,"sigma":null}`
	want := []tracker.Measurement{
		{Time: 99, ID: "a", Sensor: "s", Frame: tracker.Flat, Position: [3]float64{1, 2}},
		{Time: 1714564800123456789, ID: "7", Sensor: "r", Frame: tracker.Polar, Position: [3]float64{5, 60}},
	}
	for _, message := range []string{a + "\n" + b, a + b, "[" + a + "," + b + "]", "\ufeff[\r\n " + a + " ]\n[" + b + "]\n"} {
		if got, errs := wire.DecodeJSON(nil, []byte(message), "s", 99); errs != nil || !slices.Equal(got, want) {
			t.Errorf("%s gave %+v, %v", message, got, errs)
		}
	}
}

func TestABadJSONRecordLosesNoOther(t *testing.T) {
	const good = `{"x":1,"y":2}`
	for record, field := range map[string]string{
		`{"lat":123,"lon":0}`:                  "lat",
		`{"lat":NaN,"lon":0}`:                  "lat",
		`{"lat":1,"lon":-Infinity}`:            "lon",
		`{"lat":1,"lon":1e999}`:                "lon",
		`{"lat":[1],"lon":1}`:                  "lat",
		`{"lat":1}`:                            "lon",
		`{"latitude":1,"longitude":1}`:         "position",
		`{"x":1,"y":2,"sigma":0}`:              "sigma",
		`{"x":1,"y":2,"id":true}`:              "id",
		"{\"x\":1,\"y\":2,\"id\":\"\xff\"}":    "id",
		`{"x":1,"y":2,"time":"noon"}`:          "time",
		`{"x":1,"y":2,"time":1714564800000}`:   "time",
		`{"range":1,"azimuth":2,"sensor_x":1}`: "sensor_y",
		`{"x":1 "y":2}`:                        "",
		`{"x":1,"y":2,"id":"\q"}`:              "",
		`{"a":` + strings.Repeat("[", 100) + strings.Repeat("]", 100) + `}`: "",
	} {
		for _, message := range []string{good + "\n" + record + "\n" + good, "[" + good + "," + record + "," + good + "]"} {
			ms, errs := wire.DecodeJSON(nil, []byte(message), "", 0)
			fault := new(tracker.FieldError)
			if len(ms) != 2 || len(errs) != 1 || !strings.HasPrefix(errs[0].Error(), "record 2 ") || errors.As(errs[0], &fault) != (field != "") || fault.Field != field {
				t.Errorf("%s gave %d measurements and %v", message, len(ms), errs)
			}
		}
	}
	for message, want := range map[string]string{"": "empty", "hello": "not JSON", "[" + good: "ends too soon", "[5]": "not a JSON object",
		strings.Repeat("{}", 20_000): "was not read"} {
		if _, errs := wire.DecodeJSON(nil, []byte(message), "", 0); len(errs) == 0 || !strings.Contains(errs[len(errs)-1].Error(), want) {
			t.Errorf("%.20s gave %.200v", message, fmt.Sprint(errs))
		}
	}
}

func FuzzDecodeJSON(f *testing.F) {
	f.Add([]byte(`{"time":"2024-05-01T12:00:00.5+02:00","id":"\ud83d\udea2\n","label":"<b>","lat":1e-7,"lon":2,"alt":3,"speed":4,"course":5,"sigma":6}`))
	f.Add([]byte(`[{"range":1,"azimuth":2,"elevation":3,"range_rate":4,"sensor_lat":5,"sensor_lon":6},{"x":1,"y":2,"z":3,"id":"\ud800x"}]`))
	f.Fuzz(func(t *testing.T, data []byte) {
		ms, errs := wire.DecodeJSON(nil, data, "", 0)
		if json.Valid(data) && strings.Contains(fmt.Sprint(errs), "ends too soon") && !strings.Contains(string(data), "too soon") && len(errs) == 1 {
			t.Fatalf("sound JSON gave %v", errs)
		}
		for _, m := range ms {
			text := wire.AppendMeasurementJSON(nil, &m)
			var names struct{ ID string }
			if err := json.Unmarshal(text, &names); err != nil || names.ID != m.ID || !utf8.Valid(text) {
				t.Fatalf("%s: %v", text, err)
			}
			if back, errs := wire.DecodeJSON(nil, text, "", 1); errs != nil || back[0] != m {
				t.Fatalf("%+v came back from %s as %+v, %v", m, text, back, errs)
			}
		}
		_ = wire.DecodeUpdateJSON(data, new(tracker.Update)) // it must not panic
	})
}

func TestUpdateJSONReadsBack(t *testing.T) {
	covariance := make([]float64, 21)
	covariance[0], covariance[20] = 1.0/3, 1e-12
	for _, u := range []tracker.Update{
		{Time: 1714564800000000001, Track: `<"a">`, Label: "é", Sensor: "s", Status: tracker.Confirmed, Gate: tracker.GateReset, Motion: tracker.Still,
			Frame: tracker.Geodetic, HasVertical: true, Position: [3]float64{50.12345678, -1, 3.25}, Velocity: [3]float64{3, -4, 0.5},
			Ellipse: [3]float64{4, -1, 2}, NIS: 1.5, Information: 0.25, Covariance: covariance},
		{Track: "7", Status: tracker.Deleted, Frame: tracker.Flat, Position: [3]float64{-1e9, 2}},
	} {
		text := wire.AppendUpdateJSON(nil, &u)
		var back tracker.Update
		if err := wire.DecodeUpdateJSON(text, &back); err != nil || !json.Valid(text) || !reflect.DeepEqual(back, u) {
			t.Errorf("%s came back as %+v, %v", text, back, err)
		}
		u.NIS, u.Velocity[0] = math.Inf(1), math.NaN()
		if text = wire.AppendUpdateJSON(nil, &u); !json.Valid(text) {
			t.Errorf("not JSON: %s", text)
		}
	}
	for _, text := range []string{``, `{}`, `{"track":"a","x":1,"y":2,"status":"lost"}`, `{"track":"a","x":1,"y":2,"ellipse":[1]}`, `{"track":"a","x":1,"y":2} x`} {
		if wire.DecodeUpdateJSON([]byte(text), new(tracker.Update)) == nil {
			t.Errorf("%s was taken for an update", text)
		}
	}
}

func BenchmarkDecodeJSON(b *testing.B) {
	message := []byte(`{"time":1714564800.25,"id":"target-123","lat":50.1234567,"lon":-1.1234567,"speed":12.5,"course":271.3}`)
	var ms []tracker.Measurement
	b.ReportAllocs()
	for b.Loop() {
		ms, _ = wire.DecodeJSON(ms[:0], message, "gps", 0)
	}
}
