package gpx

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/units"
	"github.com/trackline/trackline/tracker"
)

// A point is the track point that is being read.
type point struct {
	m        tracker.Measurement
	line     int
	zone     *time.Location // of times that name none
	open     bool
	noFix    bool
	nullTime bool
	err      error // the first
}

func (p *point) begin(attributes []xml.Attr, id string, line int, zone *time.Location) {
	*p = point{m: tracker.Measurement{Time: format.NoTime, ID: id, Frame: tracker.Geodetic}, line: line, zone: zone, open: true}
	var lat, lon string
	for _, a := range attributes {
		switch a.Name.Local {
		case "lat":
			lat = a.Value
		case "lon":
			lon = a.Value
		}
	}
	p.m.Position[0], p.m.Position[1] = p.number("lat", lat), p.number("lon", lon)
}

// number reads a decimal. GPX has no digit groups, so a comma in one can only
// be the decimal sign of the writer's locale.
func (p *point) number(name, text string) float64 {
	v, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	if (err != nil || math.IsNaN(v) || math.IsInf(v, 0)) && p.err == nil {
		p.err = fmt.Errorf("%s: %.40q is not a number", name, text)
	}
	return v
}

// set takes the text of one of the point's elements.
func (p *point) set(name string, text []byte) {
	if len(text) == 0 || string(text) == "NaN" {
		return
	}
	m := &p.m
	switch name {
	case "time":
		p.setTime(text)
	case "ele":
		m.Position[2], m.Has = p.number(name, string(text)), m.Has|tracker.HasVertical
	case "speed":
		m.Speed, m.Has = p.number(name, string(text)), m.Has|tracker.HasSpeed
	case "course":
		m.Course, m.Has = p.number(name, string(text)), m.Has|tracker.HasCourse
	case "hdop":
		if hdop := p.number(name, string(text)); hdop > 0 && hdop < units.NoHDOP {
			m.Sigma, m.Has = hdop*units.ErrorPerHDOP, m.Has|tracker.HasSigma
		}
	case "fix":
		p.noFix = string(text) == "none"
	}
}

// setTime reads a time. GPX defines one that names no zone as UTC.
func (p *point) setTime(text []byte) {
	stamp, ok := calendar.ParseDate(text)
	sinceLeast32Bit := stamp.Time - math.MinInt32*1e9
	switch {
	case ok && sinceLeast32Bit >= 0 && sinceLeast32Bit < 1e9, bytes.HasPrefix(text, []byte("0001-01-01")):
		p.nullTime = true
	case ok:
		p.m.Time = stamp.In(p.zone)
	case p.err == nil:
		p.err = fmt.Errorf("time: %.40q is not a time such as 2024-05-01T12:00:00Z", text)
	}
}
