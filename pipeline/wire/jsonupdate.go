package wire

import (
	"errors"
	"fmt"

	"github.com/trackline/trackline/pipeline/internal/jsonscan"
	"github.com/trackline/trackline/pipeline/internal/scalar"
	"github.com/trackline/trackline/tracker"
)

// AppendUpdateJSON appends u as one JSON object. Latitude and longitude have 8
// decimals, the covariance all of its digits, and other numbers 4. Parts that u
// lacks are left out, except that label and gate are then empty.
func AppendUpdateJSON(b []byte, u *tracker.Update) []byte {
	b = scalar.AppendTime(append(b, `{"time":"`...), u.Time)
	b = scalar.AppendJSONString(append(b, `","track":`...), u.Track)
	b = append(append(b, `,"status":"`...), u.Status.String()...)
	b = scalar.AppendJSONString(append(b, `","label":`...), u.Label)
	b = scalar.AppendJSONString(append(b, `,"sensor":`...), u.Sensor)
	b = append(append(append(b, `,"gate":"`...), u.Gate.String()...), '"')
	b = appendJSONState(b, u)
	if u.Gate != 0 {
		b = appendJSONFixed(b, `,"nis":`, u.NIS, scalar.Decimals)
		b = appendJSONFixed(b, `,"information":`, u.Information, scalar.Decimals)
	}
	if u.Motion != 0 {
		b = append(append(append(b, `,"motion":"`...), u.Motion.String()...), '"')
	}
	// Variances are squares, so small ones need twice the decimals.
	b = appendJSONFixed(b, `,"ellipse":[`, u.Ellipse[0], 2*scalar.Decimals)
	b = appendJSONFixed(b, `,`, u.Ellipse[1], 2*scalar.Decimals)
	b = appendJSONFixed(b, `,`, u.Ellipse[2], 2*scalar.Decimals)
	separator := `],"covariance":[`
	for _, v := range u.Covariance {
		if b = append(b, separator...); v-v == 0 {
			b = scalar.AppendExact(b, v)
		} else {
			b = append(b, "null"...)
		}
		separator = ","
	}
	return append(b, "]}"...)
}

func appendJSONState(b []byte, u *tracker.Update) []byte {
	keys, decimals := [3]string{`,"x":`, `,"y":`, `,"z":`}, scalar.Decimals
	if u.Frame == tracker.Geodetic {
		keys, decimals = [3]string{`,"lat":`, `,"lon":`, `,"alt":`}, scalar.DegreeDecimals
	}
	b = appendJSONFixed(b, keys[0], u.Position[0], decimals)
	b = appendJSONFixed(b, keys[1], u.Position[1], decimals)
	if u.HasVertical {
		b = appendJSONFixed(b, keys[2], u.Position[2], scalar.Decimals)
	}
	b = appendJSONFixed(b, `,"vx":`, u.Velocity[0], scalar.Decimals)
	b = appendJSONFixed(b, `,"vy":`, u.Velocity[1], scalar.Decimals)
	if u.HasVertical {
		b = appendJSONFixed(b, `,"vz":`, u.Velocity[2], scalar.Decimals)
	}
	b = appendJSONFixed(b, `,"speed":`, u.Speed(), scalar.Decimals)
	b = appendJSONFixed(b, `,"course":`, scalar.RoundCourse(u.Course()), scalar.Decimals)
	return appendJSONFixed(b, `,"sigma":`, u.Sigma(), scalar.Decimals)
}

func appendJSONFixed(b []byte, key string, v float64, decimals int) []byte {
	if b = append(b, key...); v-v != 0 {
		return append(b, "null"...) // JSON has no NaN or infinity
	}
	return scalar.AppendFixed(b, v, decimals)
}

// DecodeUpdateJSON overwrites u with the update in data, an object such as
// [AppendUpdateJSON] writes. Unknown keys are ignored. Without an ellipse, sigma
// gives a circle.
func DecodeUpdateJSON(data []byte, u *tracker.Update) error {
	*u = tracker.Update{}
	s := jsonscan.Scanner{Data: data}
	if kind, _ := s.Value(); kind != jsonscan.Object {
		return errors.New("a track update must be a JSON object")
	}
	for first := true; s.More('}', first); first = false {
		key := s.Key()
		if !readUpdateField(&s, key, u) && s.Err == nil {
			return &tracker.FieldError{Field: string(key), Reason: "not a value that a track update can have"}
		}
	}
	if s.Peek(); s.Pos < len(data) {
		s.Fail("the end")
	}
	if s.Err == nil && (u.Track == "" || u.Frame == 0) {
		return errors.New("not a track update: it needs a track and a position")
	}
	return s.Err
}

func readUpdateField(s *jsonscan.Scanner, key []byte, u *tracker.Update) (ok bool) {
	kind, text := s.Value()
	if kind == jsonscan.Array && (string(key) == "ellipse" || string(key) == "covariance") {
		return readUpdateMatrix(s, key, u)
	}
	if s.Leave(kind, 1); len(text) == 0 {
		return true
	}
	switch string(key) {
	case "time":
		return setJSONTime(&u.Time, text) == ""
	case "track":
		u.Track = string(text)
	case "label":
		u.Label = string(text)
	case "sensor":
		u.Sensor = string(text)
	case "status":
		return readSpelling(&u.Status, text, tracker.Deleted)
	case "gate":
		return readSpelling(&u.Gate, text, tracker.GateReset)
	case "motion":
		return readSpelling(&u.Motion, text, tracker.Manoeuvring)
	case "sigma":
		sigma, ok := scalar.ParseFloat(text)
		if u.Ellipse == [3]float64{} {
			u.Ellipse = [3]float64{sigma * sigma, 0, sigma * sigma}
		}
		return ok
	default:
		if number := updateNumber(key, u); number != nil {
			*number, ok = scalar.ParseFloat(text)
			return ok
		}
	}
	return true
}

// updateNumber returns where u keeps the number with this key, or nil, and marks
// the frame that the key implies.
func updateNumber(key []byte, u *tracker.Update) *float64 {
	switch string(key) {
	case "lat":
		u.Frame = tracker.Geodetic
		return &u.Position[0]
	case "x":
		u.Frame = tracker.Flat
		return &u.Position[0]
	case "lon", "y":
		return &u.Position[1]
	case "alt", "z":
		u.HasVertical = true
		return &u.Position[2]
	case "vx", "vy", "vz":
		return &u.Velocity[key[1]-'x']
	case "nis":
		return &u.NIS
	case "information":
		return &u.Information
	}
	return nil
}

func readUpdateMatrix(s *jsonscan.Scanner, key []byte, u *tracker.Update) bool {
	matrix := u.Ellipse[:]
	if string(key) == "covariance" {
		u.Covariance = make([]float64, 21)
		matrix = u.Covariance
	}
	n := 0
	for ; s.More(']', n == 0); n++ {
		_, text := s.Value()
		v, ok := scalar.ParseFloat(text)
		if !ok || n == len(matrix) {
			return false
		}
		matrix[n] = v
	}
	return n == len(matrix)
}

// readSpelling finds the value from 1 to last that is spelled as text.
func readSpelling[T interface {
	~uint8
	fmt.Stringer
}](to *T, text []byte, last T) bool {
	for *to = 1; *to <= last; *to++ {
		if (*to).String() == string(text) {
			return true
		}
	}
	return false
}
