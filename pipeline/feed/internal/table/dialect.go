package table

import (
	"slices"
	"strings"
)

// A dialect is what a well-known source does not say in its column names.
type dialect struct {
	name string
	// signs are the keys that give it away. All must be present, alone or at the
	// end of a longer key; a bar separates alternatives.
	signs       string
	speed, alt  string // units
	dateOrder   string
	wrapsCourse bool // a course from 204.8 up is written less 409.6, as a signed 12-bit field would have it
}

var dialects = []dialect{
	{name: "OpenSky", signs: "icao24 velocity", speed: "m/s", alt: "m"},
	{name: "dump1090", signs: "hex seenpos", speed: "kn", alt: "ft"},
	{name: "Flightradar24", signs: "timestamp utc callsign position altitude speed direction", speed: "kn", alt: "ft"},
	{name: "MarineCadastre", signs: "basedatetime mmsi", speed: "kn", wrapsCourse: true},
	{name: "Danish AIS", signs: "typeofmobile mmsi", speed: "kn", dateOrder: "dmy"},
	{name: "Traccar", signs: "deviceid fixtime devicetime|servertime", speed: "kn"},
	{name: "Movebank", signs: "locationlat individuallocalidentifier|taglocalidentifier", speed: "m/s"},
	{name: "GTFS-realtime", signs: "vehiclepositionlatitude", speed: "m/s"},
	{name: "OwnTracks", signs: "tst tid", speed: "km/h"},
}

// dialectOf returns the zero dialect for a table of no known source.
func dialectOf(columns []column) dialect {
	for _, d := range dialects {
		if !slices.ContainsFunc(strings.Fields(d.signs), func(sign string) bool { return !hasKey(columns, sign) }) {
			return d
		}
	}
	return dialect{}
}

func hasKey(columns []column, alternatives string) bool {
	for key := range strings.SplitSeq(alternatives, "|") {
		// A short key would be the end of too many others.
		if slices.ContainsFunc(columns, func(c column) bool { return c.key == key || len(key) > 3 && strings.HasSuffix(c.key, key) }) {
			return true
		}
	}
	return false
}

func isAIS(columns []column) bool { return hasKey(columns, "mmsi") }

// isAviation reports whether altitudes are as likely to be in feet as in metres.
func isAviation(columns []column) bool {
	return !isAIS(columns) && hasKey(columns, "icao|icao24|icaoaddress|hex|hexident|squawk|callsign|flight|flightid|aircraftid|tailnumber")
}
