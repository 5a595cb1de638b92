package main

import (
	"strings"
	"testing"
)

func TestScoreReadsAnotherTrackersFile(t *testing.T) {
	truth := tempFile(t, "truth.csv", "time,id,x,y\n1700000000,a,0,0\n1700000002,a,100,0\n1700000004,a,200,0\n")
	tracks := tempFile(t, "tracks.csv", "\ufeffID,Time,X,Y,sigma\r\n\"one, two\",1700000000,30,40,25\r\n7,1700000002,NaN,0,1\r\n7,noon,0,0,1\r\n"+
		"\"one, two\",2023-11-14T22:13:22Z,130,40,25\r\n")
	r := run(t, "score", tracks, truth)
	r.want(t, exitDone, "line 3: x:", "line 4: time:", "2 malformed")
	// GOSPA is (50 + 50 + 500/√2) / 3.
	for _, want := range []string{"GOSPA 151.2 m", "RMSE 50.00 m", "coverage 66.7%", "NEES 4.00", "tracks 1"} {
		if !strings.Contains(strings.Join(strings.Fields(r.stdout), " "), want) {
			t.Errorf("no %q in:\n%s", want, r.stdout)
		}
	}
}

func TestScoreRefusals(t *testing.T) {
	truth := tempFile(t, "truth.csv", "time,id,x,y\n1700000000,a,0,0\n")
	run(t, "score", truth).want(t, exitUsage, "--truth")
	run(t, "score", "-", "-").want(t, exitUsage, "standard input")
	run(t, "score", truth, truth, "--cutoff", "-1").want(t, exitUsage, "cut-off")
	run(t, "score", "absent.csv", truth).want(t, exitFailed, "absent.csv")
	runWith(t, "a,b\n", "score", "-", truth).want(t, exitFailed, "line 1", "columns")
	runWith(t, strings.Repeat("x", 1<<20), "score", "-", truth).want(t, exitFailed, "line 1 is over")
	runWith(t, "time,track,lat,lon\n1700000000,a,1,1\n", "score", "-", truth).want(t, exitFailed, "lat and lon")
}
