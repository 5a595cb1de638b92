package gpsd

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/trackline/trackline/pipeline/feed/internal/ais"
	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/comma"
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
	Device              string
	Mode                *int
	Time                *reportTime
	Lat, Lon            *float64
	AltMSL, Alt, AltHAE *float64
	Speed, Track        *float64
	Epx, Epy, Eph       float64
}

// A reportTime is RFC 3339 text or, from old versions of gpsd, Unix seconds.
type reportTime int64

func (t *reportTime) UnmarshalJSON(text []byte) error {
	stamp, ok := calendar.ParseDate(bytes.Trim(text, `"`))
	if !ok {
		if stamp.Time, ok = calendar.ParseUnix(text); !ok {
			return fmt.Errorf("time: %.40s is not a time", text)
		}
	}
	*t = reportTime(stamp.Time)
	return nil
}

func (r *fixReport) measurement() (tracker.Measurement, bool) {
	m := tracker.Measurement{Time: format.NoTime, Frame: tracker.Geodetic}
	if r.Mode != nil && *r.Mode < 2 || r.Lat == nil || r.Lon == nil || *r.Lat == 0 && *r.Lon == 0 {
		return m, false
	}
	if r.Time != nil {
		m.Time = int64(*r.Time)
	}
	m.Position = [3]float64{*r.Lat, *r.Lon}
	if alt := cmp.Or(r.AltMSL, r.Alt, r.AltHAE); alt != nil && (r.Mode == nil || *r.Mode > 2) {
		m.Position[2], m.Has = *alt, m.Has|tracker.HasVertical
	}
	if r.Speed != nil {
		m.Speed, m.Has = *r.Speed, m.Has|tracker.HasSpeed
	}
	if r.Track != nil {
		m.Course, m.Has = *r.Track, m.Has|tracker.HasCourse
	}
	switch {
	case r.Epx > 0 && r.Epy > 0:
		m.Sigma, m.Has = math.Hypot(r.Epx, r.Epy)/math.Sqrt2/sigmasOnAxis, m.Has|tracker.HasSigma
	case r.Eph > 0:
		m.Sigma, m.Has = r.Eph/sigmasInPlane, m.Has|tracker.HasSigma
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
	Lat, Lon, Speed, Course, Alt shipNumber
}

// A shipNumber is absent where gpsd writes a word, such as "nan" or "fast".
type shipNumber struct {
	value float64
	ok    bool
}

func (n *shipNumber) UnmarshalJSON(text []byte) error {
	n.value, n.ok = comma.Decimal(text)
	return nil
}

func (r *shipReport) measurement() (tracker.Measurement, bool) {
	u, known := ais.UnitsOf(r.Type)
	if !known || !r.Lat.ok || !r.Lon.ok {
		return tracker.Measurement{}, false
	}
	count := func(n shipNumber, perUnit float64) float64 {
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
