package table

import (
	"strings"

	"github.com/trackline/trackline/pipeline/internal/field"
)

// usualNames lists the keys of each role's columns, the most trusted first. A
// key may carry, after a colon, the unit that the name itself implies.
var usualNames = [roleCount]string{
	// The time of the fix comes before the time at which something logged it.
	field.Time: `lastposupdate timeposition positiontime fixtime time timestamp datetime basedatetime dateandtime
		datetimestamp gpstime devicetime recordedattime recordedat unixtime epochtime epoch unix utc gmt tst ts t
		timeofday tod zeitstempel zeit uhrzeit horodatage heure hora fechahora tijd tid createdat receivedat now
		seconds:s millis:ms`,
	roleDate: `date datum fecha dato`,
	roleAge:  `seenpos`,

	roleYear:   `year yyyy yr`,
	roleMonth:  `month mon`,
	roleDay:    `day`,
	roleHour:   `hour hours hr`,
	roleMinute: `minute minutes min`,
	roleSecond: `second seconds sec secs`,

	// What names a vehicle comes before "id", which may only number the rows.
	//nolint:misspell // French, as it is typed without accents
	field.ID: `vehicleid mmsi icao24 icaoaddress icaohex icao hexident hex deviceid imei individuallocalidentifier
		vesselid shipid aircraftid busid truckid carid taxiid droneid animalid assetid trackerid targetid objectid
		vehicleref vehiclenumber vehicleno vehicle vessel fahrzeug fahrzeugid véhicule vehicule vehículo vehiculo voertuig
		id trackid tracknumber trackno track trajectoryid trajid
		unitid userid taglocalidentifier tagid uniqueid target device ship boat aircraft bus truck taxi drone
		animal individual asset tracker unit tid ident registration licenseplate plate kennzeichen imo tripid
		callsign flight vesselname shipname vehiclename devicename assetname name`,
	field.Sensor: `sensor sensorid sensorname radar radarid`,
	field.Label:  `label vehiclelabel vesselname shipname vehiclename devicename name callsign flight`,

	field.Lat:      `lat latitude breitengrad breite latitud breedtegraad широта 纬度 緯度`,
	field.Lon:      `lon longitude lng long längengrad laengengrad länge longitud lengtegraad долгота 经度 経度`,
	roleLatLon:     `latlon latlng latlong latitudelongitude position location`,
	roleLonLat:     `lonlat lnglat longlat longitudelatitude coordinates coords geometry geom wkt point`,
	roleNorthSouth: `ns northsouth latdir lathemisphere latref latituderef`,
	roleEastWest:   `ew eastwest londir lonhemisphere lonref longituderef`,
	field.Alt: `alt altitude geoaltitude altgeom:ft heightaboveellipsoid:m heightabovemsl:m baroaltitude altbaro:ft
		ele elevation elev height höhe altitud`,

	field.X: `x easting east px`,
	field.Y: `y northing north py`,
	field.Z: `z up pz`,

	field.Range:     `range slantrange rng rho`,
	field.Azimuth:   `azimuth az azi bearing`,
	field.Elevation: `elevation elevationangle elev el`,
	field.RangeRate: `rangerate radialvelocity radialspeed`,

	field.Speed:  `speed sog:kn speedoverground groundspeed gs:kn velocity vel spd geschwindigkeit vitesse velocidad`,
	field.Course: `course cog courseoverground truetrack track trk bearing heading direction hdg kurs`,
	field.Sigma:  `sigma horizontalaccuracy accuracy hacc eph`,
	roleValid:    `valid visible`,

	field.SensorLat: `sensorlat sensorlatitude radarlat radarlatitude`,
	field.SensorLon: `sensorlon sensorlongitude radarlon radarlongitude`,
	field.SensorAlt: `sensoralt sensoraltitude radaralt radaraltitude`,
	field.SensorX:   `sensorx radarx`,
	field.SensorY:   `sensory radary`,
	field.SensorZ:   `sensorz radarz`,
}

// Words that may stand before a usual name.
var (
	// plainPrefixes do not change what it means.
	plainPrefixes = strings.Fields(`gps gnss ais position pos location loc coordinates coords coord geometry geo fix
		vehicle vessel ship aircraft target device properties attributes data payload current measured decimal utc local unix epoch`)
	// derivedWords make it another quantity, or that of another thing.
	derivedWords = wordSet(`sigma std stddev sd err error var variance cov delta diff d min max mean avg prev previous next
		acc accel acceleration accelerometer gyro gyroscope mag magnetic magnetometer gravity v vel velocity speed vertical
		sensor radar receiver home wind eta elapsed duration relative rel bearing heading course quaternion orientation`)
	// otherThings have ids, times and speeds that are not the target's.
	otherThings = wordSet(`row record event message msg point fix report log seq sequence frame scan plot detection
		measurement position location observation sample entry route stop trip line block shape agency operator
		direction origin destination dest start end type status class category station geofence study cell zone area`)
)

// A sense is one thing that a usual name may mean.
type sense struct {
	role role
	rank int // its place in usualNames
	unit string
}

var senses = func() map[string][]sense {
	byKey := map[string][]sense{}
	for r, names := range usualNames {
		for rank, name := range strings.Fields(names) {
			key, unit, _ := strings.Cut(name, ":")
			byKey[key] = append(byKey[key], sense{role(r), rank, unit})
		}
	}
	return byKey
}()

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for _, w := range strings.Fields(words) {
		set[w] = true
	}
	return set
}
