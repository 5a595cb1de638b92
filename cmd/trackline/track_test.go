package main

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
)

const fleetHeader = "time,id,lat,lon\n"

// fleetRows returns, in order of time, noisy fixes of vehicles that all report each second.
func fleetRows(vehicles, seconds int) []string {
	rng := rand.New(rand.NewPCG(1, 2))
	var rows []string
	for s := range seconds {
		for v := range vehicles {
			lat, lon := 50+0.01*float64(v)+1e-4*float64(s), -1+5e-5*float64(s)
			rows = append(rows, fmt.Sprintf("%d,v%d,%.7f,%.7f\n", 1_700_000_000+s, v, lat+3e-5*rng.NormFloat64(), lon+5e-5*rng.NormFloat64()))
		}
	}
	return rows
}

func fleetFile(t *testing.T, rows []string) string {
	t.Helper()
	return tempFile(t, "fleet.csv", fleetHeader+strings.Join(rows, ""))
}

// trackRows returns the rows of CSV text, each by column name.
func trackRows(t *testing.T, text string) []map[string]string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(records) == 0 {
		t.Fatalf("not CSV (%v):\n%s", err, text)
	}
	rows := make([]map[string]string, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = map[string]string{}
		for j, name := range records[0] {
			rows[i][name] = record[j]
		}
	}
	return rows
}

func TestTrackDoesNotDependOnTheOrderOfRowsOrFiles(t *testing.T) {
	rows := fleetRows(12, 40)
	// Two different fixes of one moment: which is used must not follow the file.
	rows = append(rows, "1700000020,v3,50.032,-0.999\n")
	for _, flags := range [][]string{{"track"}, {"track", "--smooth"}} {
		want := mustRun(t, append(flags, fleetFile(t, rows))...).stdout
		var keys []string
		for _, row := range trackRows(t, want) {
			keys = append(keys, row["time"]+" "+row["track"])
		}
		if len(keys) < 12*40 || !slices.IsSorted(keys) {
			t.Fatalf("%v: not a row for each fix, in order of time, then track:\n%s", flags, want)
		}
		mixed := slices.Clone(rows)
		rand.New(rand.NewPCG(3, 4)).Shuffle(len(mixed), func(i, j int) { mixed[i], mixed[j] = mixed[j], mixed[i] })
		slices.Reverse(rows)
		for name, r := range map[string]result{
			"reversed":   mustRun(t, append(flags, fleetFile(t, rows))...),
			"two files":  mustRun(t, append(flags, fleetFile(t, mixed[:100]), fleetFile(t, mixed[100:]))...),
			"partitions": mustRun(t, append(flags, fleetFile(t, mixed), "--partitions", "7")...),
			"--sort":     runWith(t, fleetHeader+strings.Join(mixed, ""), append(flags, "-", "--sort")...),
		} {
			if r.stdout != want {
				t.Errorf("%v, %s: the tracks differ; standard error:\n%s", flags, name, r.stderr)
			}
		}
	}
}

func TestTrackCountsEachRowOnce(t *testing.T) {
	rows := append(fleetRows(2, 10), "1700000003,v1,123,0\n", "1700000004,v1,NaN,1\n", ",v1,50,-1\n")
	mustRun(t, "track", fleetFile(t, rows)).want(t, exitDone, "23 measurements: 20 used", "3 malformed", "line 22", "123", "line 24")
}

func TestTrackSaysWhyNothingCouldBeTracked(t *testing.T) {
	for text, cause := range map[string]string{
		"id,lat,lon\na,50,1\na,50.1,1\n": "time",
		fleetHeader:                      "no measurement",
		fleetHeader + "1,a,123,0\n":      "1 malformed",
	} {
		old := tempFile(t, "out.csv", "precious")
		run(t, "track", tempFile(t, "in.csv", text), "-o", old).want(t, exitFailed, cause)
		if left, _ := os.ReadDir(filepath.Dir(old)); readText(t, old) != "precious" || len(left) != 1 {
			t.Errorf("%q: the failure changed the output's folder", text)
		}
	}
	run(t, "track", "missing.csv").want(t, exitFailed, "missing.csv")
	runWith(t, fleetHeader, "track", "-").want(t, exitFailed, "no measurement")
}

func TestTrackRefusesWrongUsage(t *testing.T) {
	in := fleetFile(t, fleetRows(1, 3))
	run(t, "track").want(t, exitUsage)
	run(t, "track", in, "-o", in).want(t, exitUsage, "also an input")
	run(t, "track", in, "--plot", "out.bmp").want(t, exitUsage, ".png")
	run(t, "track", in, "--format", "kml").want(t, exitUsage, "geojson")
	run(t, "track", in, "--partitions", "0").want(t, exitUsage)
	run(t, "track", in, "--config", tempFile(t, "c.yaml", "gate: {probabiliti: 0.9}")).want(t, exitUsage, "c.yaml:1", "probability")
}

func TestTrackWritesTheFormatsThatTheNamesAskFor(t *testing.T) {
	in, dir := fleetFile(t, append(fleetRows(3, 20), "1700000000,<b>&,50,-1\n", "1700000001,<b>&,50,-1.0001\n")), t.TempDir()
	path := func(name string) string { return filepath.Join(dir, name) }
	mustRun(t, "track", in, "-o", path("t.geojson"), "--plot", path("t.png"))
	mustRun(t, "track", in, "-o", path("t.gpx"), "--plot", path("t.svg"), "--smooth")

	var collection struct{ Features []json.RawMessage }
	if err := json.Unmarshal([]byte(readText(t, path("t.geojson"))), &collection); err != nil || len(collection.Features) != 62 {
		t.Errorf("%d features, error %v", len(collection.Features), err)
	}
	for _, name := range []string{"t.gpx", "t.svg"} {
		var root struct{ XMLName xml.Name }
		if err := xml.Unmarshal([]byte(readText(t, path(name))), &root); err != nil || "t."+root.XMLName.Local != name {
			t.Errorf("%s has the root %q, error %v", name, root.XMLName.Local, err)
		}
	}
	if _, err := png.Decode(strings.NewReader(readText(t, path("t.png")))); err != nil {
		t.Error(err)
	}
}

func TestTrackPrintsPipedResultsAtOnce(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	track := start(t, r, "track", "-", "--format", "jsonl")
	for _, id := range []string{"first", "second"} {
		fmt.Fprintf(w, `{"id":%q,"lat":50,"lon":-1}`+"\n", id)
		track.await(t, `"`+id+`"`)
	}
	track.stop(t).want(t, exitDone, "2 used", "time of arrival")
}

func TestTrackOfASortedPipeIsThatOfTheFile(t *testing.T) {
	rows := fleetRows(12, 30)
	sorted := func(text string) []string { return slices.Sorted(strings.Lines(text)) }
	piped := runWith(t, fleetHeader+strings.Join(rows, ""), "track", "-")
	if !slices.Equal(sorted(piped.stdout), sorted(mustRun(t, "track", fleetFile(t, rows)).stdout)) {
		t.Errorf("the tracks differ; standard error:\n%s", piped.stderr)
	}
	runWith(t, fleetHeader+rows[12]+rows[0], "track", "-").want(t, exitDone, "1 late", "--sort")
}

func TestAStrayFrameDoesNotEndAPipe(t *testing.T) {
	r := runWith(t, `{"time":1700000000,"id":"a","lat":50,"lon":1}
{"time":1700000001,"id":"b","x":5,"y":1}
{"time":1700000002,"id":"c","lat":50,"lon":2,"alt":9}
`, "track", "-")
	if r.want(t, exitDone, "--format jsonl"); len(trackRows(t, r.stdout)) != 2 {
		t.Errorf("got\n%s", r.stdout)
	}
}

func TestAClosedPipeEndsQuietly(t *testing.T) {
	in := fleetFile(t, fleetRows(100, 100))
	for _, source := range []string{in, "-"} {
		cmd := exec.Command(need.Binary(t), "track", source)
		var stderr strings.Builder
		cmd.Stdin, cmd.Stderr = strings.NewReader(readText(t, in)), &stderr
		stdout, err := cmd.StdoutPipe()
		if err != nil || cmd.Start() != nil {
			t.Fatal("the binary did not start")
		}
		if _, err := bufio.NewReader(stdout).ReadString('\n'); err != nil {
			t.Error(err)
		}
		stdout.Close()
		if err := cmd.Wait(); err != nil || strings.Contains(stderr.String(), "pipe") {
			t.Errorf("%v:\n%s", err, &stderr)
		}
	}
}

func TestAnUnknownExtensionIsNotPassedOverInSilence(t *testing.T) {
	in := tempFile(t, "in.csv", "time,x,y\n1700000000,1,2\n")
	for name, warned := range map[string]bool{"out.kml": true, "out.csv.gz": true, "out.CSV": false, "out.jsonl": false} {
		if r := mustRun(t, "track", in, "-o", filepath.Join(t.TempDir(), name)); strings.Contains(r.stderr, "plain CSV") != warned {
			t.Errorf("%s: %s", name, r.stderr)
		}
	}
}
