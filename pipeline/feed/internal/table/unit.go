package table

import (
	"math"
	"strings"
)

// A unit turns a column's numbers into metres, seconds and degrees, as
// v·times/per. Dividing keeps a value such as 507730133e-7 exact.
type unit struct {
	name       string
	times, per float64
}

// Units that are not a plain factor.
const (
	degreesMinutes = "ddmm"   // 5046.38 is 50°46.38′, as in NMEA
	clockDigits    = "hhmmss" // 130211 is 13:02:11
	excelDays      = "excel"  // days since 1899-12-30
)

// A spelledUnit is a unit, and its other spellings as column keys.
type spelledUnit struct {
	unit
	spellings string
}

var (
	degrees = spelledUnit{unit{"deg", 1, 1}, "degs degree degrees dd ddeg grad"}
	radians = spelledUnit{unit{"rad", 180, math.Pi}, "rads radian radians"}
)

// units lists those of each quantity, the measurement's own first.
var units = [...][]spelledUnit{
	instant: {
		{unit{"s", 1, 1}, "sec secs second seconds"},
		{unit{"ms", 1, 1e3}, "msec millis millisecond milliseconds"},
		{unit{"us", 1, 1e6}, "usec µs μs micros microsecond microseconds"},
		{unit{"ns", 1, 1e9}, "nsec nanos nanosecond nanoseconds"},
		{unit{"min", 60, 1}, "minutes"},
		{unit{"h", 3600, 1}, "hours"},
		{unit{excelDays, 86400, 1}, ""},
		{unit{clockDigits, 1, 1}, ""},
	},
	coordinate: {
		degrees, radians,
		{unit{"e7", 1, 1e7}, "1e7 dege7"},
		{unit{"e6", 1, 1e6}, "1e6 microdeg microdegrees"},
		{unit{"semicircles", 180, 1 << 31}, ""},
		{unit{degreesMinutes, 1, 1}, "dddmm nmea"},
	},
	angle: {degrees, radians, {unit{"mrad", 0.18, math.Pi}, ""}, {unit{"cdeg", 1, 100}, ""}},
	length: {
		{unit{"m", 1, 1}, "meter meters metre metres"},
		{unit{"ft", 3048, 1e4}, "feet foot"},
		{unit{"km", 1000, 1}, "kilometers kilometres"},
		{unit{"nmi", 1852, 1}, "nm nauticalmiles"},
		{unit{"mi", 1609344, 1000}, "miles"},
		{unit{"yd", 9144, 1e4}, "yds yards"},
		{unit{"cm", 1, 100}, ""},
		{unit{"mm", 1, 1000}, ""},
		{unit{"fl", 3048, 100}, ""},
	},
	velocity: {
		{unit{"m/s", 1, 1}, "mps ms1 msec mpers meterspersecond metrespersecond"},
		{unit{"kn", 1852, 3600}, "kt kts knot knots knoten"},
		{unit{"km/h", 1000, 3600}, "kph kmph kmhr kmh1 kmperhour"},
		{unit{"mph", 44704, 1e5}, "mih milesperhour"},
		{unit{"ft/s", 3048, 1e4}, "fps"},
		{unit{"cm/s", 1, 100}, ""},
		{unit{"mm/s", 1, 1000}, ""},
	},
}

var unitsByKey = func() (byKey [len(units)]map[string]unit) {
	for q, list := range units {
		byKey[q] = map[string]unit{}
		for _, u := range list {
			for _, spelling := range append(strings.Fields(u.spellings), keyOf(u.name)) {
				byKey[q][spelling] = u.unit
			}
		}
	}
	return byKey
}()

func unitNames(q quantity) string {
	var names []string
	for _, u := range units[q] {
		names = append(names, u.name)
	}
	return strings.Join(names, ", ")
}

// qualifiers may follow a name, before or after its unit, without changing
// what the column is.
var qualifiers = [...][]string{
	text:       nil,
	instant:    strings.Fields("utc gmt zulu z local iso8601 iso rfc3339 unix posix epoch since 1970 in stamp date yyyymmdd"),
	coordinate: strings.Fields("wgs84 wgs gps decimal dec north east ns ew n e dms in raw value"),
	angle:      strings.Fields("true t gps in"),
	length:     strings.Fields("amsl asl msl hae wgs84 gps abovesealevel pos position coord coordinate in"),
	velocity:   strings.Fields("gps 2d in"),
}

// unitOfSuffix reads what follows a name in a column's key: qualifiers and at
// most one unit. The unit is zero if there is none.
func unitOfSuffix(q quantity, suffix string) (u unit, ok bool) {
	if u, ok = unitsByKey[q][suffix]; ok || suffix == "" {
		return u, true
	}
	if len(suffix) > 32 {
		return unit{}, false
	}
	for _, word := range qualifiers[q] {
		if rest, cut := strings.CutPrefix(suffix, word); cut {
			if u, ok = unitOfSuffix(q, rest); ok {
				return u, true
			}
		}
		if rest, cut := strings.CutSuffix(suffix, word); cut {
			if u, ok = unitsByKey[q][rest]; ok {
				return u, true
			}
		}
	}
	return unit{}, false
}
