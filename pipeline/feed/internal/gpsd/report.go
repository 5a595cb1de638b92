package gpsd

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/trackline/trackline/pipeline/feed/internal/ais"
	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/tracker"
)

// gpsd states errors at about 95% confidence: so many sigmas on one axis, and on two.
const (
	sigmasOnAxis  = 1.96
	sigmasInPlane = 2.45
)

// A fixReport is an object of class TPV.
type fixReport struct {
	Device                                                           string
	Time                                                             *reportTime
	Mode, Lat, Lon, AltMSL, Alt, AltHAE, Speed, Track, Epx, Epy, Eph number
}

// A number may have been put in quotes on its way. It is absent where gpsd
// writes null or one of its words for no value.
type number struct {
	value float64
	ok    bool
}

func (n *number) UnmarshalJSON(text []byte) error {
	word := string(bytes.Trim(text, `"`))
	if word == "null" || word == "nan" || word == "fast" || word == "high" {
		return nil
	}
	v, err := strconv.ParseFloat(word, 64)
	if err != nil || !(math.Abs(v) < 1e15) {
		return fmt.Errorf("%.40s is not a number", text)
	}
	*n = number{v, true}
	return nil
}

// A reportTime is RFC 3339 text or, from old versions of gpsd, Unix seconds.
type reportTime int64

func (t *reportTime) UnmarshalJSON(text []byte) error {
	text = bytes.Trim(text, `"`)
	stamp, ok := calendar.ParseDate(text)
	if !ok {
		if stamp.Time, ok = calendar.ParseUnix(text); !ok {
			return fmt.Errorf("time: %.40q is not a time", text)
		}
	}
	*t = reportTime(stamp.Time)
	return nil
}

func (r *fixReport) measurement() (tracker.Measurement, bool) {
	m := tracker.Measurement{Time: format.NoTime, Frame: tracker.Geodetic}
	if r.Mode.ok && r.Mode.value < 2 || !r.Lat.ok || !r.Lon.ok || r.Lat.value == 0 && r.Lon.value == 0 {
		return m, false
	}
	if r.Time != nil {
		m.Time = int64(*r.Time)
	}
	m.Position = [3]float64{r.Lat.value, r.Lon.value}
	if alt := cmp.Or(r.AltMSL, r.Alt, r.AltHAE); alt.ok && (!r.Mode.ok || r.Mode.value > 2) {
		m.Position[2], m.Has = alt.value, m.Has|tracker.HasVertical
	}
	if r.Speed.ok {
		m.Speed, m.Has = r.Speed.value, m.Has|tracker.HasSpeed
	}
	if r.Track.ok {
		m.Course, m.Has = r.Track.value, m.Has|tracker.HasCourse
	}
	switch {
	case r.Epx.value > 0 && r.Epy.value > 0:
		m.Sigma, m.Has = math.Hypot(r.Epx.value, r.Epy.value)/math.Sqrt2/sigmasOnAxis, m.Has|tracker.HasSigma
	case r.Eph.value > 0:
		m.Sigma, m.Has = r.Eph.value/sigmasInPlane, m.Has|tracker.HasSigma
	}
	return m, true
}

// A shipReport is an object of class AIS. Unless it is scaled, its numbers are
// the message's own integers.
type shipReport struct {
	Type                         int
	MMSI                         int64
	Scaled                       bool
	Name                         string `json:"shipname"`
	Lat, Lon, Speed, Course, Alt number
}

func (r *shipReport) measurement() (tracker.Measurement, bool) {
	u, known := ais.UnitsOf(r.Type)
	if !known || !r.Lat.ok || !r.Lon.ok {
		return tracker.Measurement{}, false
	}
	count := func(n number, perUnit float64) float64 {
		switch {
		case !n.ok:
			return math.Inf(1) // not available
		case r.Scaled:
			return n.value * perUnit
		}
		return n.value
	}
	m := tracker.Measurement{ID: strconv.FormatInt(r.MMSI, 10)}
	found := u.Convert(&m, ais.Counts{
		Lat: count(r.Lat, u.PerDegree), Lon: count(r.Lon, u.PerDegree),
		Speed: count(r.Speed, u.PerKnot), Course: count(r.Course, u.PerCourseDegree), Altitude: count(r.Alt, 1),
	})
	return m, found
}
