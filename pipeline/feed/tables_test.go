package feed_test

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/trackline/trackline/pipeline/feed"
)

func TestSpellingsOfATime(t *testing.T) {
	var samples []sample
	for _, text := range []string{
		"2024-05-31T13:02:11Z", "2024-05-31 13:02:11", "2024-05-31t15:02:11+02:00", "2024-05-31 08:02:11 -0500", "2024-05-31 13:02:11+00",
		"2024-05-31 13:02:11 UTC", "2024-05-31 15:02:11 CEST", "2024-05-31T15:02:11+02:00[Europe/Oslo]", "2024-05-31 15:02:11 +0200 CEST",
		"2024/05/31 13:02:11", "2024:05:31 13:02:11", "2024-5-31 13:02:11,000", "31/05/2024 13:02:11", "5/31/2024 1:02:11 PM", "5/31/24, 1:02:11\u202fp.m.",
		"31.05.2024 13:02:11", "31.5.2024 13.02.11", "31-05-2024 13:02:11", "31 May 2024 13:02:11", "31-MAY-24 13:02:11", "May 31st, 2024 at 1:02:11 pm",
		"Fri, 31 May 2024 13:02:11 GMT", "Fri May 31 13:02:11 UTC 2024", "Fri May 31 2024 15:02:11 GMT+0200 (Central European Summer Time)",
		"31/May/2024:13:02:11 +0000", "13:02:11 31/05/2024", "2024年5月31日 13:02:11", "20240531T130211Z", "20240531130211", "2024-05-31_13-02-11",
		"1717160531", "1717160531000", "1717160531000000", "1717160531000000000", "1.717160531e9", "1,717,160,531", " 1717160531,0 ",
	} {
		samples = append(samples, sample{name: text, text: "timestamp;x;y\n" + text + ";1;2\n", want: "2024-05-31T13:02:11 x=1 y=2"})
	}
	for _, text := range []string{"noon", "2024-02-30T00:00:00Z", "2024-05-31 25:00:00", "02:11.2", "13/13/2024 10:00", "1e30", "NaN", "2024-05-31 13:02:11 or so"} {
		samples = append(samples, sample{name: text, text: "time;x;y\n" + text + ";1;2\n", malformed: 1, says: says("line 2: time: ")})
	}
	checkSamples(t, samples)
}

func TestDatesAndZones(t *testing.T) {
	oslo, err := time.LoadLocation("Europe/Oslo")
	if err != nil {
		t.Fatal(err)
	}
	table := func(times ...string) string { return "timestamp,x,y\n" + strings.Join(times, ",1,2\n") + ",1,2\n" }
	at := func(times ...string) string { return strings.Join(times, " x=1 y=2\n") + " x=1 y=2" }
	may := feed.Options{Date: time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC)}
	checkSamples(t, []sample{
		{name: "day or month", text: table("01/02/2024 10:00", "02/02/2024 10:00"), stops: `line 2: time: the day or the month could be first in "01/02/2024": give --date-order`},
		{name: "settled by the flag", text: table("01/02/2024 10:00"), options: feed.Options{DateOrder: "mdy"}, want: at("2024-01-02T10:00:00")},
		{name: "settled by a later row", text: table("01/02/2024 10:00", "13/02/2024 10:00"), want: at("2024-02-01T10:00:00", "2024-02-13T10:00:00"), says: says("day first")},
		{name: "settled far ahead", text: table("01/02/2024 10:00") + strings.Repeat("# filler\n", 30_000) + "01/13/2024 10:00,1,2\n", want: at("2024-01-02T10:00:00", "2024-01-13T10:00:00")},
		{name: "the same both ways", text: table("02/02/2024 10:00"), want: at("2024-02-02T10:00:00")},
		{name: "contradicted", text: table("13/02/2024 10:00", "02/14/2024 10:00"), want: at("2024-02-13T10:00:00"), malformed: 1},
		{name: "year first or last", text: table("24-05-13 10:00"), stops: "--date-order ymd"},
		{name: "across midnight", text: table("23:59:59", "00:00:01", "23:59:58", "00:00:02"), options: may,
			want: at("2024-05-01T23:59:59", "2024-05-02T00:00:01", "2024-05-01T23:59:58", "2024-05-02T00:00:02")},
		{name: "no date", text: table("10:00:00"), want: at("1970-01-01T10:00:00"), says: says("--date")},
		{name: "seconds of a given day", text: table("36000.5"), options: may, want: at("2024-05-01T10:00:00.5")},
		{name: "no time", text: "x,y\n1,2\n", want: "- x=1 y=2", says: says("no column gives the time")},
		{name: "a time left empty", text: table("1714564800", ""), want: at("2024-05-01T12:00:00"), malformed: 1},
		{name: "date and time apart", text: "Date,Time,x,y\n5/31/2024 0:00,1:02:11 PM,1,2\n20240531,130212,1,2\n", want: at("2024-05-31T13:02:11", "2024-05-31T13:02:12")},
		{name: "a column for each part", text: "Year,Month,Day,Hour,Minute,Seconds,x,y\n2024,2,1,9,5,7.5,1,2\n2024.0,Feb,1,9,5.0,8,1,2\n2024,2,1,9,,9,1,2\n2024,2,1,,5,9,1,2\n2024,2,30,9,5,9,1,2\n",
			want: at("2024-02-01T09:05:07.5", "2024-02-01T09:05:08"), malformed: 3, says: says("year=Year, month=Month")},
		{name: "parts of the date", text: "day,month,year,time,x,y\n1,2,24,09:05:07,1,2\n", want: at("2024-02-01T09:05:07")},
		{name: "parts of the clock", text: "date,hour,minute,x,y\n2024-02-01,9,5,1,2\n", want: at("2024-02-01T09:05:00")},
		{name: "parts beside a whole time", text: "year,month,day,hour,minute,timestamp,x,y\n2024,2,1,9,5,2024-02-01T08:05:07Z,1,2\n", want: at("2024-02-01T08:05:07")},
		{name: "parts beside a whole date", text: "date,hour,minute,x,y\n2024-02-01 09:05:07,9,5,1,2\n", want: at("2024-02-01T09:05:07")},
		{name: "parts that the user names", text: "J,M,T,h,m,x,y\n2024,2,1,9,5,1,2\n", options: columns("year=J,month=2,day=T,hour=h,minute=5"), want: at("2024-02-01T09:05:00")},
		{name: "parts beside a position in one column", text: "date,hour,minute,position\n2024-02-01,9,5,\"50.5,-1.25\"\n", want: "2024-02-01T09:05:00 lat=50.5 lon=-1.25"},
		{name: "too few parts", text: "year,hour,x,y\n2024,9,1,2\n", want: "- x=1 y=2", says: says("no column gives the time")},
		{name: "spreadsheet days or seconds", text: table("45413.5"), stops: "--columns time=:excel"},
		{name: "spreadsheet days", text: table("45413.5"), options: columns("time=:excel"), want: at("2024-05-01T12:00:00")},
		{name: "a unit in the name", text: "time_ms,x,y\n1500,1,2\n", want: at("1970-01-01T00:00:01.5")},
		{name: "the hour that comes twice", text: table("2024-10-27 02:50", "2024-10-27 03:00", "2024-10-27 02:55"), options: feed.Options{Zone: oslo},
			want: at("2024-10-27T00:50:00", "2024-10-27T02:00:00", "2024-10-27T01:55:00")},
		{name: "a zone with several meanings", text: table("2024-05-31 10:00 IST"), stops: "--timezone"},
	})
}

func TestShapesOfATable(t *testing.T) {
	const want = "1970-01-01T00:00:01 id=a x=1.5 y=2\n1970-01-01T00:00:02 id=b x=1234.5 y=-4"
	var samples []sample
	for name, text := range map[string]string{
		"titles and comments": "Export of x, y and time\nLocation: Oslo\n\n# made today\ntime,id,x,y\n1,a,1.5,2\n# a \"pause\n \n,,,\n2,b,1234.5,-4",
		"old Mac":             "time,id,x,y\r1,a,1.5,2\r2,b,1234.5,-4\r",
		"Windows":             "sep=;\r\nTIME;ID;X;Y;\r\n1;a;1,5;2;\r\n2;b;1.234,5;-4;\r\n\x1a",
		"padded and quoted":   "\"time\", \"id\", x , y\n 1, \"a\" , 1.5 , 2\n2,b ,\"1,234.5\",−4\n",
		"tabs":                "y\tx\tid\ttime\tnote\n2\t1.5\ta\t1\t\"two\nlines\"\n-4\t1234.5\tb\t2\t5\" long\n",
		"bars":                "time|id|x|y\n1|a|15e-1|+2\n2|b|1 234.5|-4.\n",
		"files joined":        "time,id,x,y\n1,a,1.5,2\n\ufeffid;y;x;time\nb;-4;1234.5;2\n",
		"short rows":          "time,id,x,y,z\n1,a,1.5,2\n2,b,1234.5,-4\n",
		"absent values":       "time,id,x,y,z,sigma\n1,a,1.5,2,NA,null\n2,b,1234.5,-4,,\\N\n",
	} {
		samples = append(samples, sample{name: name, text: text, want: want})
	}
	checkSamples(t, append(samples,
		sample{name: "no header", text: "a,1,2,1.5\nb,2,-4,1234.5\n", options: columns("id=1,time=2,y=3,x=4"), want: want},
		sample{name: "numbers over a header", text: "n,w,p,q\na,1,2,1.5\nb,2,-4,1234.5\n", options: columns("id=1,time=2,y=3,x=4"), want: want},
		sample{name: "an id like a comment", text: "id,time,x,y\n#7,1,1,2\n", want: "1970-01-01T00:00:01 id=#7 x=1 y=2"},
		sample{name: "empty", says: says("empty")},
	))
}

func TestChoicesOfColumn(t *testing.T) {
	checkSamples(t, []sample{
		{name: "said", text: "Zeit,Kennung,Lat,Lon,v\n1,a,50,1,36\n", options: columns("id=kennung,speed=v:km/h"),
			want: "1970-01-01T00:00:01 id=a lat=50 lon=1 speed=10", says: says("columns: time=Zeit, id=Kennung, lat=Lat, lon=Lon, speed=v:km/h")},
		{name: "left out", text: "time,id,lat,lon,alt\n1,a,50,1,5\n", options: columns("id=,alt="), want: "1970-01-01T00:00:01 lat=50 lon=1"},
		{name: "unit alone", text: "time,lat,lon\n1,5046.38,-105.4\n", options: columns("lat=:ddmm,lon=:ddmm"), want: "1970-01-01T00:00:01 lat=50.773 lon=-1.09"},
		{name: "x and y as degrees", text: "time,X,Y\n1,1,50\n", options: columns("lon=X,lat=Y"), want: "1970-01-01T00:00:01 lat=50 lon=1"},
		{name: "flat preferred", text: "time,lat,lon,e,n\n1,50,1,3,4\n", options: columns("x=e,y=n"), want: "1970-01-01T00:00:01 x=3 y=4"},
		{name: "no such column", text: "time,lat,lon\n", options: columns("id=bus"), stops: `id=bus: no such column among "time", "lat", "lon"`},
		{name: "no such unit", text: "time,lat,lon,v\n1,1,1,1\n", options: columns("speed=v:furlongs"), stops: "must be one of m/s"},
		{name: "no such field", options: columns("sped=v"), stops: `"sped" is not a field`},
		{name: "no position", text: "when,a,b\n1,2,3\n", stops: `no position among the columns "when", "a", "b"`},
		{name: "two positions", text: "time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n1,1,1,2,2\n", stops: "--columns lat=COLUMN"},
		{name: "two times", text: "start_time,end_time,lat,lon\n1,2,1,1\n", stops: "--columns time=COLUMN"},
		{name: "degrees west", text: "time,lat,lon (degrees west)\n1,1,1\n", stops: "unit that is not known"},
		{name: "another thing's position", text: "time,home_lat,home_lon,drone_lat,drone_lon,lat_error,wind_speed_kn\n1,1,1,2,2,3,4\n", want: "1970-01-01T00:00:01 lat=2 lon=2"},
		{name: "a strange unit", text: "time,lat,lon,speed (furlongs)\n1,1,1,4\n", want: "1970-01-01T00:00:01 lat=1 lon=1", says: says("left out")},
		{name: "a row number", text: "id,time,x,y\n1,1,0,0\n2,2,0,0\n3,3,0,0\n4,4,0,0\n5,5,0,0\n", says: says("only counts the rows"),
			want: "1970-01-01T00:00:01 id=1 x=0 y=0\n1970-01-01T00:00:02 id=2 x=0 y=0\n1970-01-01T00:00:03 id=3 x=0 y=0\n1970-01-01T00:00:04 id=4 x=0 y=0\n1970-01-01T00:00:05 id=5 x=0 y=0"},
		{name: "comma or thousands", text: "time,x,y\n1,\"1,234\",2\n", stops: "--decimal"},
		{name: "comma, by the semicolons", text: "time;x;y\n1;1,234;2\n", want: "1970-01-01T00:00:01 x=1.234 y=2", says: says("decimal comma")},
		{name: "comma, by the flag", text: "time,x,y\n1,\"1,234\",2.000\n", options: feed.Options{Decimal: "comma"}, want: "1970-01-01T00:00:01 x=1.234 y=2000"},
	})
}

func TestDamagedRowsLoseNothingElse(t *testing.T) {
	var samples []sample
	for row, says := range map[string]string{
		"2,a,123,1,5":    "lat: 123 is outside",
		"2,a,NaN,1,5":    `lat: "NaN" is not a finite number`,
		"2,a,50,-Inf,5":  "lon: ",
		"2,a,50,1e999,5": "lon: ",
		"2,a,50,,5":      "lon: missing",
		"2,a,,,5":        "position: missing",
		"2,a,50,1,0":     "sigma: ",
		"2,a,50,1":       "4 cells",
		"2,a,50,5,1,5":   "6 cells",
		`2,"a,50,1,5`:    "a quote is not closed",
		`2,"a"b,50,1,5`:  "text follows",
		"2," + strings.Repeat("a", 200) + ",50,1,5": "id: 200 bytes",
		strings.Repeat("9", 3<<20):                  "the record is longer than the limit",
		strings.Repeat(",1", 2000):                  "more cells than the limit",
	} {
		samples = append(samples, sample{name: says, text: "time,id,lat,lon,sigma\n1,a,50,1,5\n" + row + "\n3,\"a\",50,1,5\n", malformed: 1, says: []string{"line 3: " + says},
			want: "1970-01-01T00:00:01 id=a lat=50 lon=1 sigma=5\n1970-01-01T00:00:03 id=a lat=50 lon=1 sigma=5"})
	}
	good := `{"time":1,"x":1,"y":2}` + "\n"
	for record, says := range map[string]string{
		strings.Repeat(`{"a":`, 5000):                "the JSON is nested",
		`{"a":` + strings.Repeat(`[`, 5000):          "the JSON is nested",
		`{"a":"` + strings.Repeat("a", 3<<20) + `"}`: "the record is longer",
	} {
		samples = append(samples, sample{name: says, text: good + record + "\n" + good, malformed: 1, says: []string{"line 2: " + says},
			want: "1970-01-01T00:00:01 x=1 y=2\n1970-01-01T00:00:01 x=1 y=2"})
	}
	checkSamples(t, samples)
}
