package console

import (
	"cmp"
	"math"
	"strings"

	"github.com/trackline/trackline/tracker"
)

// The page's own JSON, as web/assets/api.js describes it. Numbers are rounded
// to what a screen can show, which halves the size of a view.

var frameNames = [...]string{tracker.Geodetic: "geodetic", tracker.Flat: "flat"}

// A fix is x, y and Unix milliseconds. On the Earth x is the longitude.
type fix [3]float64

func newFix(frame tracker.Frame, p [3]float64, time int64) fix {
	if frame == tracker.Geodetic {
		return fix{round(p[1], 1e7), round(p[0], 1e7), milliseconds(time)}
	}
	return fix{round(p[0], 1e3), round(p[1], 1e3), milliseconds(time)}
}

func milliseconds(ns int64) float64 { return float64(ns / 1e6) }

// round returns v to the nearest 1/per, and zero for what JSON cannot hold.
func round(v, per float64) float64 {
	if v = math.Round(v*per) / per; math.IsNaN(v) || math.IsInf(v, 0) {
		return 0
	}
	return v
}

type trackState struct {
	Name     string     `json:"name"`
	Label    string     `json:"label,omitempty"`
	Status   string     `json:"status"`
	Number   string     `json:"number,omitempty"`
	Doubtful bool       `json:"doubtful,omitempty"`
	At       fix        `json:"at"`
	Velocity [2]float64 `json:"velocity"`
	Ellipse  [3]float64 `json:"ellipse"`
	Alt      *float64   `json:"alt,omitempty"`
	Trail    []fix      `json:"trail,omitempty"`
}

func newTrackState(cfg *tracker.Config, u *tracker.Update, trail []fix) trackState {
	s := trackState{
		Name: u.Track, Label: u.Label, Status: u.Status.String(), At: newFix(u.Frame, u.Position, u.Time), Trail: trail,
		Velocity: [2]float64{round(u.Velocity[0], 100), round(u.Velocity[1], 100)},
		Ellipse:  [3]float64{round(u.Ellipse[0], 1e4), round(u.Ellipse[1], 1e4), round(u.Ellipse[2], 1e4)},
	}
	if u.HasVertical {
		s.Alt = new(round(u.Position[2], 1))
	}
	s.Number = plotTrackNumber(cfg, u)
	s.Doubtful = s.Number != "" && u.Status == tracker.Tentative
	return s
}

// plotTrackNumber returns the last part of a name such as main-tqc0hj-7, which
// the tracker gave for want of an id, and otherwise "".
func plotTrackNumber(cfg *tracker.Config, u *tracker.Update) string {
	rest, ok := strings.CutPrefix(u.Track, cmp.Or(cfg.Sensor(u.Sensor).Area, "main")+"-")
	if _, number, _ := strings.Cut(rest, "-"); ok && strings.Trim(number, "0123456789") == "" {
		return number
	}
	return ""
}

type rejection struct {
	At       fix          `json:"at"`
	ID       string       `json:"id,omitempty"`
	Sensor   string       `json:"sensor"`
	Reason   string       `json:"reason"`
	Expected *expectation `json:"expected,omitempty"`
}

// An expectation is the prediction that a rejected fix missed, and by how much.
type expectation struct {
	At     fix     `json:"at"`
	Metres float64 `json:"metres"`
	NIS    float64 `json:"nis"`
}

type site struct {
	Name  string  `json:"name"`
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Range float64 `json:"range,omitempty"`
}
