package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDecodeReportsAndGoesOn(t *testing.T) {
	walk := tempFile(t, "walk.csv", "Time,Latitude,Longitude\n1714564800,50.5,1\n1714564801,123,1\n1714564802,0,0\n1714564800,50.5,1\n")
	r := runWith(t, `{"time":1714564803,"range":5,"azimuth":6}`, "decode", walk, "-", "--sensor", "s")
	r.want(t, exitDone, "walk.csv: columns: time=Time, lat=Latitude", "walk.csv: line 3: lat: 123", "3 measurements, 1 malformed, 1 skipped (no fix)")
	const want = `time,id,sensor,lat,lon,alt,x,y,z,range,azimuth,elevation,range_rate,speed,course,sigma,sensor_lat,sensor_lon,sensor_alt,sensor_x,sensor_y,sensor_z,label
2024-05-01T12:00:00Z,walk,s,50.5,1,,,,,,,,,,,,,,,,,,
2024-05-01T12:00:00Z,walk,s,50.5,1,,,,,,,,,,,,,,,,,,
2024-05-01T12:00:03Z,,s,,,,,,,5,6,,,,,,,,,,,,
`
	if r.stdout != want {
		t.Errorf("got\n%swant\n%s", r.stdout, want)
	}
	again := filepath.Join(t.TempDir(), "again.csv")
	runWith(t, want, "decode", "-", "-o", again).want(t, exitDone)
	if got, err := os.ReadFile(again); string(got) != want {
		t.Errorf("its own output came back as\n%s%v", got, err)
	}
}

func TestLogsAreNamedAfterTheirFilesAndPlotsAreNot(t *testing.T) {
	const table = "time,x,y\n1,2,3\n"
	a, b := tempFile(t, "log.csv", table), tempFile(t, "log.csv", table)
	if rows := strings.Split(mustRun(t, "decode", a, b).stdout, "\n"); rows[1] == rows[2] || !strings.Contains(rows[1], "log") {
		t.Errorf("two files of one name gave %q", rows)
	}
	radar := tempFile(t, "radar.yaml", "sensors: {default: {detection_probability: 0.9}}\n")
	if out := mustRun(t, "decode", a, "--config", radar).stdout; strings.Contains(out, "log") {
		t.Errorf("a plot was named: %s", out)
	}
	runWith(t, "time,x,y\n"+strings.Repeat("1,2,3\n1,4,5\n", 10), "decode", "-").want(t, exitDone, "detection_probability")
}

func TestInputFlags(t *testing.T) {
	r := runWith(t, "7,01/02/2024 12:00,50,1,36\n", "decode", "-", "--columns", "_,time,lat,lon,speed:km/h", "--date-order", "dmy", "--timezone", "+01:00")
	if r.want(t, exitDone); !strings.Contains(r.stdout, "2024-02-01T11:00:00Z,,,50,1,,,,,,,,,10,") {
		t.Errorf("got %s", r.stdout)
	}
	for _, flag := range []string{"--date=May", "--timezone=Mars/Olympus", "--columns=sped=v", "--encoding=klingon", "--input-format=xls"} {
		_, value, _ := strings.Cut(flag, "=")
		run(t, "decode", "-", flag).want(t, exitUsage, strings.TrimSuffix(value, "=v"))
	}
	run(t, "decode", "absent.csv").want(t, exitFailed, "absent.csv")
	run(t, "decode", t.TempDir()).want(t, exitFailed, "is a folder")
	runWith(t, "time,x,y\n01/02/2024 12:00,1,2\n", "decode", "-").want(t, exitFailed, "--date-order")
	runWith(t, "time,x,y\nnoon,1,2\n", "decode", "-").want(t, exitFailed, "no measurement could be read")
}

func TestDecodeFollowsAPipeUntilInterrupted(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	decoding := start(t, r, "decode", "-")
	if _, err := io.WriteString(w, "time,id,x,y\n1,first,2,3\n"); err != nil {
		t.Fatal(err)
	}
	decoding.await(t, ",first,")
	decoding.stop(t).want(t, exitFailed, "interrupted")
}

func TestDecodesOwnColumnsAreNotSpelledOut(t *testing.T) {
	decoded := runWith(t, "time,id,x,y\n1700000000,a,1,2\n", "decode", "-")
	decoded.want(t, exitDone, "x=x, y=y")
	runWith(t, decoded.stdout, "decode", "-").want(t, exitDone, "columns: trackline's own\n")
}
