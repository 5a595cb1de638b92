package feed_test

import (
	"strings"
	"testing"
)

// The columns are those of each source; the rows are made up.
var tableSources = []sample{
	{name: "Danish AIS", text: `# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,ROT,SOG,COG,Heading,IMO,Callsign,Name,Ship type,Width,Length,ETA,A,B
01/02/2024 00:00:01,Class A,219000001,55.5,11.25,Under way using engine,0.0,10.0,45.5,44,Unknown,OXAB,HAVFRUEN,Cargo,10,60,03/02/2024 06:00:00,5,6
01/02/2024 00:00:02,Class B,219000002,91.000000,0.000000,Unknown value,,,,,Unknown,Unknown,,Undefined,,,,,
`, want: "2024-02-01T00:00:01 id=219000001 label=HAVFRUEN lat=55.5 lon=11.25 speed=5.144444 course=45.5"},
	{name: "MarineCadastre", text: `MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName
367000001,2020-06-30T00:00:00,40.5,-74.25,1.0,-60.6,246.0,ONE
367000002,2020-06-30T00:00:00,40.5,-74.25,102.3,-49.6,511.0,
367000003,2020-06-30T00:00:00,40.5,181,-0.1,360,511.0,
`, want: `2020-06-30T00:00:00 id=367000001 label=ONE lat=40.5 lon=-74.25 speed=0.514444 course=349
2020-06-30T00:00:00 id=367000002 lat=40.5 lon=-74.25`},
	{name: "AIS values under our own names", text: "time,id,lat,lon,sog,cog\n1714564800,a,50,1,102.3,360\n1714564800,b,91,181,1,1\n1714564800,c,0,0,1,1\n1714564800,d,0,1,0,0\n",
		want: "2024-05-01T12:00:00 id=a lat=50 lon=1\n2024-05-01T12:00:00 id=d lat=0 lon=1 speed=0 course=0"},
	{name: "OpenSky", text: `time,icao24,lat,lon,velocity,heading,vertrate,callsign,onground,baroaltitude,geoaltitude,lastposupdate,lastcontact,x_speed
1714564810,4ca001,53.5,-6.25,120.5,280,0,ABC12   ,False,1000,1050,1714564800.25,1714564809,-100
1714564810,4ca002,,,,,,,False,,,,1714564809,
`, want: "2024-05-01T12:00:00.25 id=4ca001 label=ABC12 lat=53.5 lon=-6.25 alt=1050 speed=120.5 course=280"},
	{name: "Flightradar24", text: `Timestamp,UTC,Callsign,Position,Altitude,Speed,Direction
1714564800,2024-05-01T12:00:00Z,ABC12,"53.5,-6.25",10000,250,0
`, want: "2024-05-01T12:00:00 id=ABC12 label=ABC12 lat=53.5 lon=-6.25 alt=3048 speed=128.611111 course=0"},
	{name: "aircraft of an unknown source", text: "timestamp,icao24,latitude,longitude,altitude,groundspeed,track\n1714564800,4ca001,53.5,-6.25,35000,450,90\n",
		want: "2024-05-01T12:00:00 id=4ca001 lat=53.5 lon=-6.25 course=90", says: says(`"altitude" has no unit`, `"groundspeed" has no unit`)},
	{name: "Traccar", text: `id,deviceId,protocol,serverTime,deviceTime,fixTime,valid,latitude,longitude,altitude,speed,course,address,accuracy
901,7,osmand,2024-05-01 12:00:09,2024-05-01 12:00:05,2024-05-01 12:00:00,true,48.5,2.25,35,10,90,,0
902,7,osmand,2024-05-01 12:00:19,2024-05-01 12:00:15,2024-05-01 12:00:10,false,48.5,2.25,35,10,90,,0
`, want: "2024-05-01T12:00:00 id=7 lat=48.5 lon=2.25 alt=35 speed=5.144444 course=90"},
	{name: "Movebank", text: `event-id,visible,timestamp,location-long,location-lat,eobs:start-timestamp,ground-speed,heading,height-above-ellipsoid,sensor-type,tag-local-identifier,individual-local-identifier
1,true,2024-05-01 12:00:00.000,8.5,47.25,2024-05-01 11:59:00.000,1.5,10,450,"gps","77","Stork A"
2,true,2024-05-01 12:05:00.000,,,2024-05-01 12:04:00.000,,,,"gps","77","Stork A"
`, want: "2024-05-01T12:00:00 id=Stork A lat=47.25 lon=8.5 alt=450 speed=1.5 course=10"},
	{name: "GPSLogger", text: "time,lat,lon,elevation,accuracy,bearing,speed,satellites,provider,hdop,timestamp_ms\n2024-05-01T12:00:00.000Z,51.5,-0.25,20,4,,1.5,9,gps,0.8,1714564800000\n",
		want: "2024-05-01T12:00:00 lat=51.5 lon=-0.25 alt=20 speed=1.5 sigma=4"},
	{name: "Sensor Logger", text: "time,seconds_elapsed,bearingAccuracy,speedAccuracy,verticalAccuracy,horizontalAccuracy,speed,bearing,altitude,longitude,latitude\n1714564800123456789,0.5,-1,-1,3,4.5,-1,-1,20,-0.25,51.5\n",
		want: "2024-05-01T12:00:00.123456789 lat=51.5 lon=-0.25 alt=20 sigma=4.5", says: says("nanoseconds")},
	{name: "a phone's other sensors", text: "loggingTime(txt),locationTimestamp_since1970(s),locationLatitude(WGS84),locationLongitude(WGS84),locationSpeed(m/s),x,y,z\n" +
		"2024-05-01T12:00:01Z,1714564800,51.5,-0.25,2,0.1,0.2,9.8\n2024-05-01T12:00:02Z,1714564800,,,,0.1,0.2,9.8\n",
		want: "2024-05-01T12:00:00 lat=51.5 lon=-0.25 speed=2"},
	{name: "a logger that names its points", text: "No,Latitude,Longitude,Name,Direction (°),Date,Time\n1,50,1,TP1,NaN,2024/05/01,12:00:00\n2,50,1,TP2,45,2024/05/01,12:00:01\n",
		want: "2024-05-01T12:00:00 label=TP1 lat=50 lon=1\n2024-05-01T12:00:01 label=TP2 lat=50 lon=1 course=45", says: says("--columns id=")},
	{name: "hemisphere columns", text: "INDEX,UTC DATE,UTC TIME,LOCAL DATE,LOCAL TIME,VALID,LATITUDE,N/S,LONGITUDE,E/W,HEIGHT,SPEED(km/h)\n1,2024/05/01,12:00:00,2024/05/01,09:00:00,SPS,33.5,S,70.25,W,520.5 M,36 km/h\n",
		want: "2024-05-01T12:00:00 lat=-33.5 lon=-70.25 alt=520.5 speed=10"},
	{name: "degrees and minutes", text: "time,lat,lon\n1714564800,50°46'22.8\"N,W 1°05.4′\n1714564801,33.5S,070.25E\n1714564802,50.5E,1\n1714564803,50 30,1\n",
		want: "2024-05-01T12:00:00 lat=50.773 lon=-1.09\n2024-05-01T12:00:01 lat=-33.5 lon=70.25", malformed: 2},
	{name: "a row of units", text: "time,latitude,longitude,altitude,speed\nUTC,degrees_north,degrees_east,ft,m s-1\n2024-05-01T12:00:00Z,50,1,100,3\n",
		want: "2024-05-01T12:00:00 lat=50 lon=1 alt=30.48 speed=3"},
	{name: "buses", text: "id,vehicle_id,trip_id,timestamp,latitude,longitude,speed,direction\n1,bus7,t1,1714564800000,30.5,-97.5,4,1\n2,,t1,1714564801000,30.5,-97.5,4,0\n",
		want: "2024-05-01T12:00:00 id=bus7 lat=30.5 lon=-97.5\n2024-05-01T12:00:01 id=2 lat=30.5 lon=-97.5", says: says(`"speed" has no unit`, "milliseconds")},
	{name: "prefixes and units", text: "Boat ID;GPS.Time;pos.lat_deg;POS.LON_DEG;Speed [mph];alt_ft\n12.0;2024-05-01 12:00;50;1;10;1000\n",
		want: "2024-05-01T12:00:00 id=12 lat=50 lon=1 alt=304.8 speed=4.4704"},
	{name: "German spreadsheet", text: "Fahrtenbuch Mai\n\nDatum;Uhrzeit;Breitengrad;Längengrad;Geschwindigkeit (km/h)\n01.05.2024;12:00:00;48,125;11,5;36\n;;;;\n",
		want: "2024-05-01T12:00:00 lat=48.125 lon=11.5 speed=10", says: says("decimal comma", "day first")},
	{name: "well-known text", text: "t,trajectory_id,geometry\n2024-05-01 12:00:00+00,3,POINT (116.5 39.25)\n", want: "2024-05-01T12:00:00 id=3 lat=39.25 lon=116.5"},
	{name: "radar in other units", text: "time sensor range_nm bearing_rad elevation range_rate\n  10.5 r1  2  3.141592653589793 1.5 -20\n",
		want: "1970-01-01T00:00:10.5 sensor=r1 range=3704 azimuth=180 elevation=1.5 range_rate=-20"},
	{name: "mixed frames and a moving radar", text: "time,sensor,x,y,range,azimuth,sensor_x,sensor_y\n1,lidar,1,2,,,,\n2,radar,,,3,4,5,6\n",
		want: "1970-01-01T00:00:01 sensor=lidar x=1 y=2\n1970-01-01T00:00:02 sensor=radar range=3 azimuth=4 sensor_x=5 sensor_y=6 sensor_z=0"},
	{name: "our own tracks", text: "time,track,status,label,sensor,gate,x,y,vx,vy,speed,course,sigma\n2024-05-01T12:00:00Z,1.5,confirmed,,r1,,1,2,3,4,5,36,7\n",
		want: "2024-05-01T12:00:00 id=1.5 sensor=r1 x=1 y=2 speed=5 course=36 sigma=7"},
}

var jsonSources = []sample{
	{name: "lines", text: `{"time":1714564800.000000001,"id":7,"lat":50,"lon":1,"speed":3}
{"lon":"2","lat":"51","id":"\u00e9\"","time":"2024-05-01T14:00:00+02:00","alt":null,"extra":{"a":[1,{"b":2}]}}
{"time":1714564801,"id":"c","mmsi":5,"x":1,"y":2,"speed":4}
`, want: "2024-05-01T12:00:00.000000001 id=7 lat=50 lon=1 speed=3\n2024-05-01T12:00:00 id=é\" lat=51 lon=2\n2024-05-01T12:00:01 id=c x=1 y=2 speed=4"},
	{name: "indented array", text: "[\n {\n  \"time\": 1,\n  \"x\": 1,\n  \"y\": 2\n },\n 5,\n {\n  \"time\": 2,\n  \"x\": 3\n }\n]",
		want: "1970-01-01T00:00:01 x=1 y=2", malformed: 2, says: says("line 7: not a JSON object", "line 8: y: missing")},
	{name: "GeoJSON", text: `{"type":"FeatureCollection","name":"export","crs":{"properties":{"name":"CRS84"}},"features":[
{"type":"Feature","id":1,"properties":{"vehicle_id":"v","time":"2024-05-01T12:00:00Z"},"geometry":{"type":"Point","coordinates":[1.5,50.25,12]}},
{"type":"Feature","id":2,"properties":{"vehicle_id":"v"},"geometry":{"type":"LineString","coordinates":[[1,50],[2,51]]}}],"bbox":[0,0,1,1]}`,
		want: "2024-05-01T12:00:00 id=v lat=50.25 lon=1.5 alt=12", malformed: 1, says: says("not one point")},
	{name: "GeoJSON with no ids", text: `{"type":"FeatureCollection","name":"export","features":[{"properties":{"time":1714564800},"geometry":{"coordinates":[1,50]}}]}`,
		want: "2024-05-01T12:00:00 id=export label=export lat=50 lon=1"},
	{name: "GTFS-realtime", text: `{"header":{"timestamp":"1714564809"},"entity":[{"id":"e0","tripUpdate":{"trip":{"tripId":"t"}}},
{"id":"e1","vehicle":{"trip":{"tripId":"t","routeId":"r"},"position":{"latitude":42.25,"longitude":-71,"bearing":90,"speed":5},"timestamp":"1714564800","stopId":"s","vehicle":{"id":"y1","label":"1"}}}]}`,
		want: "2024-05-01T12:00:00 id=y1 label=1 lat=42.25 lon=-71 speed=5 course=90"},
	{name: "dump1090", text: `{"now":1714564801.5,"messages":9,"aircraft":[{"hex":"4ca001","flight":"ABC12   ","alt_baro":1000,"gs":100,"track":90.5,"lat":53.5,"lon":-6.25,"seen_pos":1.5},{"hex":"4ca002"}]}
{"now":1714564802,"aircraft":[{"hex":"4ca001","alt_baro":"ground","lat":53.5,"lon":-6.25,"seen_pos":0}]}`,
		want: "2024-05-01T12:00:00 id=4ca001 label=ABC12 lat=53.5 lon=-6.25 alt=304.8 speed=51.444444 course=90.5\n2024-05-01T12:00:02 id=4ca001 lat=53.5 lon=-6.25"},
	{name: "Google location history", text: `{"locations":[{"activity":[{"timestamp":"2020-01-01T00:00:00Z"}],"timestampMs":"1714564800000","latitudeE7":507730133,"longitudeE7":-10929350,"accuracy":20}]}`,
		want: "2024-05-01T12:00:00 lat=50.773013 lon=-1.092935 sigma=20"},
	{name: "OwnTracks", text: `{"_type":"location","tid":"ab","tst":1714564800,"lat":50,"lon":1,"vel":36,"cog":10,"alt":5}`,
		want: "2024-05-01T12:00:00 id=ab lat=50 lon=1 alt=5 speed=10 course=10"},
	{name: "an id after its points", text: `{"data":{"tracks":[{"points":[{"t":1,"x":1,"y":2},{"t":2,"x":3,"y":4}],"vehicle":"a"},{"points":[],"vehicle":"b"},{"points":[{"t":3,"x":5,"y":6}],"vehicle":"c"}]},"n":3}`,
		want: "1970-01-01T00:00:01 id=a x=1 y=2\n1970-01-01T00:00:02 id=a x=3 y=4\n1970-01-01T00:00:03 id=c x=5 y=6"},
	{name: "a record with a route in it", text: `{"time":1,"route":[{"lat":1,"lon":1}],"lat":50,"lon":2}`, want: "1970-01-01T00:00:01 lat=50 lon=2"},
	{name: "a pair in no stated order", text: `{"time":1,"position":[50,1]}`, stops: "--columns latlon=position"},
	{name: "a pair in the user's order", text: `{"time":1,"position":[50,1]}`, options: columns("lonlat=position"), want: "1970-01-01T00:00:01 lat=1 lon=50"},
	{name: "broken lines", text: "{\"time\":1,\"x\":1,\"y\":\n{\"time\":2,\"x\":2,\"y\":2}\nnonsense\n{\"time\":3,\"x\":NaN,\"y\":2}\n{\"time\":4,\"x\":4,\"y\":4}\n{\"time\":5,\"x",
		want: "1970-01-01T00:00:02 x=2 y=2\n1970-01-01T00:00:04 x=4 y=4", malformed: 4, says: says("line 1: not JSON", "line 3: ", "line 4: x: ", "line 6: the JSON ends too soon")},
	{name: "a broken array on one line", text: `[{"time":1,"x":1,"y":1},{"time":2 "a":{"x":2,"y":2}},{"time":3,"x":3,"y":3}`,
		want: "1970-01-01T00:00:01 x=1 y=1\n1970-01-01T00:00:03 x=3 y=3", malformed: 2},
	{name: "no position at all", text: `{"when":1,"n":2,"e":3}`, malformed: 1, stops: `"when", "n", "e"`},
	{name: "keys chosen", text: `{"when":1,"p":{"n":2,"e":3}}`, options: columns("time=when,x=p.e,y=p.n"), want: "1970-01-01T00:00:01 x=3 y=2"},
	{name: "one odd record", text: `{"time":1,"x":1,"y":1}{"time":2,"X":5,"y":1}{"time":3,"x":3,"y":1}`,
		want: "1970-01-01T00:00:01 x=1 y=1\n1970-01-01T00:00:03 x=3 y=1", malformed: 1},
	{name: "empty array", text: "[]\n"},
}

func TestTablesOfOtherPrograms(t *testing.T) { checkSamples(t, tableSources) }

func TestJSONOfOtherPrograms(t *testing.T) { checkSamples(t, jsonSources) }

func TestADocumentCutShortLendsNothingToTheNext(t *testing.T) {
	s := sample{text: `{"time":1,"plots":[{"x":1,"y":1},{"x":
{"time":2,"plots":[{"x":2,"y":2}]}`, want: "1970-01-01T00:00:01 x=1 y=1\n1970-01-01T00:00:02 x=2 y=2", malformed: 2}
	s.check(t, strings.NewReader(s.text))
}
