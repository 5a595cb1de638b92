package nmea

import (
	"bytes"
	"errors"
	"math"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/comma"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/units"
)

// An optional is a number that a sentence may leave out.
type optional struct {
	value float64
	ok    bool
}

func number(f *comma.List, i int, name string) optional {
	v, ok := f.Number(i, name)
	return optional{v, ok}
}

func (o optional) or(other optional) optional {
	if o.ok {
		return o
	}
	return other
}

// A report is what one GPS sentence says, or all those of an epoch.
type report struct {
	kinds        kind
	ofDay        int64 // nanoseconds, or format.NoTime
	wholeSeconds bool  // the time had no fraction
	midnight     int64 // of its date, or format.NoTime

	fixed    bool
	lat, lon float64
	decimals int // of the minutes

	altitude, knots, course optional
	stated, estimated       optional // the error in metres: from GST; from quality and HDOP
}

// rangeError is the error in metres, on each axis at an HDOP of 1, of each GGA
// fix quality: plain, differential, precise, RTK fixed, RTK float, dead
// reckoning, manual, simulated, SBAS.
var rangeError = [...]float64{1: units.ErrorPerHDOP, 2: 1.5, 3: units.ErrorPerHDOP, 4: 0.05, 5: 0.5, 6: 10, 7: 10, 8: units.ErrorPerHDOP, 9: 1.5}

// modeQuality gives the GGA quality of the mode letters of other sentences.
var modeQuality = [256]int{'A': 1, 'D': 2, 'P': 3, 'R': 4, 'F': 5, 'E': 6, 'M': 7, 'S': 8}

// fewestFields has the lengths of the oldest forms of the sentences.
var fewestFields = map[kind]int{gga: 10, gns: 10, rmc: 10, gll: 5, vtg: 5, gst: 8, zda: 5}

// parse reads the fields of a GPS sentence.
func parse(k kind, f *comma.List) (report, error) {
	r := report{kinds: k, ofDay: format.NoTime, midnight: format.NoTime}
	if f.Len() < fewestFields[k] {
		return r, errors.New("the sentence is cut short")
	}
	switch k {
	case gga, gns:
		r.readFixData(f)
	case rmc:
		r.readRMC(f)
	case gll:
		r.readTime(f, 5)
		if f.Letter(6) != 'V' && f.Letter(7) != 'N' {
			r.readPosition(f, 1)
		}
	case vtg:
		r.readVTG(f)
	case gst:
		r.readTime(f, 1)
		north, east := number(f, 6, "latitude error"), number(f, 7, "longitude error")
		r.stated = optional{math.Hypot(north.value, east.value) / math.Sqrt2, north.value > 0 && east.value > 0}
	case zda:
		r.readTime(f, 1)
		day, _ := comma.Digits(f.Text(2))
		month, _ := comma.Digits(f.Text(3))
		if year, ok := comma.Digits(f.Text(4)); ok {
			r.setDate(year, month, day)
		}
	}
	return r, f.Err
}

// readFixData reads GGA or GNS, which differ in how they state the quality.
func (r *report) readFixData(f *comma.List) {
	r.readTime(f, 1)
	quality := 0
	if r.kinds == gns {
		for _, mode := range f.Text(6) { // one for each constellation
			if quality == 0 {
				quality = modeQuality[mode]
			}
		}
	} else if len(f.Text(6)) > 0 {
		quality = f.Integer(6, "fix quality", 0, 99)
	}
	if quality == 0 {
		return
	}
	r.readPosition(f, 2)
	if !r.fixed {
		return
	}
	r.altitude = number(f, 9, "altitude")
	if r.kinds == gga && f.Letter(10)|0x20 == 'f' {
		r.altitude.value *= units.Foot
	}
	if hdop := number(f, 8, "HDOP").value; hdop > 0 && hdop < units.NoHDOP && quality < len(rangeError) {
		r.estimated = optional{hdop * rangeError[quality], true}
	}
}

func (r *report) readRMC(f *comma.List) {
	r.readTime(f, 1)
	if f.Letter(2) == 'V' || f.Letter(12) == 'N' {
		return // without a fix the date may be the factory's
	}
	r.readPosition(f, 3)
	r.knots, r.course = number(f, 7, "speed"), number(f, 8, "course")
	if date := f.Text(9); len(date) > 0 && string(date) != "000000" {
		v, ok := comma.Digits(date)
		if !ok || len(date) != 6 || !r.setDate(v%100, v/100%100, v/10000) {
			f.Fail(9, "date", "a day as ddmmyy")
		}
	}
}

func (r *report) readVTG(f *comma.List) {
	if f.Letter(9) == 'N' {
		return
	}
	r.course = number(f, 1, "course")
	if f.Len() < 9 { // the old form has no unit letters
		r.knots = number(f, 3, "speed")
		return
	}
	kmh := number(f, 7, "speed")
	r.knots = number(f, 5, "speed").or(optional{kmh.value * 1000 / units.NauticalMile, kmh.ok})
}

func (r *report) setDate(year, month, day int) bool {
	if year < 100 {
		year = 1980 + (year+20)%100 // GPS began in 1980
	}
	midnight, ok := calendar.Midnight(year, month, day)
	if ok {
		r.midnight = midnight
	}
	return ok
}

func (r *report) readTime(f *comma.List, i int) {
	if len(f.Text(i)) == 0 {
		return
	}
	whole, fraction, _ := bytes.Cut(f.Text(i), []byte{'.'})
	v, ok := comma.Digits(whole)
	nanos, fine := calendar.Fraction(fraction)
	h, m, s := v/10000, v/100%100, v%100
	if !ok || !fine || len(whole) != 6 || h > 23 || m > 59 || s > 60 {
		f.Fail(i, "time", "a time of day as hhmmss")
		return
	}
	r.ofDay, r.wholeSeconds = int64(h*3600+m*60+s)*int64(time.Second)+nanos, len(fraction) == 0
}

// readPosition reads the four fields from i on. 0,0 is what receivers write
// before their first fix.
func (r *report) readPosition(f *comma.List, i int) {
	if len(f.Text(i)) == 0 && len(f.Text(i+2)) == 0 {
		return
	}
	r.lat, r.lon = angle(f, i, "latitude", 90, "NS"), angle(f, i+2, "longitude", 180, "EW")
	_, fraction, _ := bytes.Cut(f.Text(i), []byte{'.'})
	r.fixed, r.decimals = r.lat != 0 || r.lon != 0, len(fraction)
}

// angle reads degrees and minutes, and the hemisphere in the next field.
func angle(f *comma.List, i int, name string, limit float64, hemispheres string) float64 {
	v, ok := comma.Decimal(f.Text(i))
	degrees := math.Floor(v / 100)
	minutes := v - 100*degrees
	degrees += minutes / 60
	if !ok || v < 0 || minutes > 60 || degrees > limit {
		f.Fail(i, name, "an angle in degrees and minutes")
	}
	switch side := f.Letter(i + 1); {
	case v == 0:
		return 0
	case side == hemispheres[1]:
		return -degrees
	case side != hemispheres[0]:
		f.Fail(i+1, name, hemispheres[:1]+" or "+hemispheres[1:])
	}
	return degrees
}

// receiveTime reads a Gatehouse $PGHP sentence, which dates the AIS message after it.
func receiveTime(f *comma.List) (int64, error) {
	if string(f.Text(1)) != "1" {
		return format.NoTime, nil
	}
	midnight, ok := calendar.Midnight(f.Integer(2, "year", 1970, 2200), f.Integer(3, "month", 1, 12), f.Integer(4, "day", 1, 31))
	if !ok {
		f.Fail(4, "day", "in that month")
	}
	seconds := f.Integer(5, "hour", 0, 23)*3600 + f.Integer(6, "minute", 0, 59)*60 + f.Integer(7, "second", 0, 60)
	millis := seconds*1000 + f.Integer(8, "millisecond", 0, 999)
	if f.Err != nil {
		return format.NoTime, f.Err
	}
	return midnight + int64(millis)*int64(time.Millisecond), nil
}
