package table

import "github.com/trackline/trackline/pipeline/internal/field"

// A role is what a column is for: a field of the measurement, or one of those below.
type role = field.Field

const (
	roleDate       = field.Count + iota // the day, where the time has none
	roleLatLon                          // both coordinates in one cell
	roleLonLat                          // the same, longitude first
	roleNorthSouth                      // the hemisphere of the latitude
	roleEastWest                        // that of the longitude
	roleValid                           // false for a row that its source disowns
	roleAge                             // seconds by which the fix is older than the time
	roleYear                            // this and the next five spread a time over columns
	roleMonth
	roleDay
	roleHour
	roleMinute
	roleSecond
	roleSpareID // the id of rows whose own is empty
	roleCount
)

var extraRoleNames = [...]string{
	"date", "latlon", "lonlat", "north_south", "east_west", "valid", "age",
	"year", "month", "day", "hour", "minute", "second", "spare_id",
}

func roleName(r role) string {
	if r < field.Count {
		return r.String()
	}
	return extraRoleNames[r-field.Count]
}

func roleNames() (names []string) {
	for r := range roleSpareID {
		names = append(names, roleName(r))
	}
	return names
}

func roleNamed(name string) (role, bool) {
	for r := range roleSpareID {
		if roleName(r) == name {
			return r, true
		}
	}
	return 0, false
}

// isEssential reports whether a wrong guess at r would put a target at the wrong
// time or place, or mix it with another.
func isEssential(r role) bool {
	switch r {
	case field.Time, field.ID, field.Lat, field.Lon, field.X, field.Y, field.Range, field.Azimuth, roleLatLon, roleLonLat:
		return true
	}
	return false
}

// A quantity is what a column's numbers measure.
type quantity uint8

const (
	text quantity = iota
	instant
	coordinate // latitude or longitude
	angle
	length
	velocity
)

func quantityOf(r role) quantity {
	switch r {
	case field.Time, roleDate, roleAge:
		return instant
	case field.Lat, field.Lon, field.SensorLat, field.SensorLon, roleLatLon, roleLonLat:
		return coordinate
	case field.Azimuth, field.Elevation, field.Course:
		return angle
	case field.Speed, field.RangeRate:
		return velocity
	case field.Alt, field.X, field.Y, field.Z, field.Range, field.Sigma, field.SensorAlt, field.SensorX, field.SensorY, field.SensorZ:
		return length
	}
	return text
}
