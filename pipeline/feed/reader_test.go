package feed_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	if _, err := io.WriteString(w, text); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestEncodingsAndCompression(t *testing.T) {
	encode := func(e encoding.Encoding, text string) string {
		s, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	table := func(id string) string { return "time,x,y,id\r\n1,2,3," + id + "\r\n" }
	row := func(id string) string { return "1970-01-01T00:00:01 id=" + id + " x=2 y=3" }
	z, err := zstd.NewWriter(nil)
	if err != nil {
		t.Fatal(err)
	}
	utf16 := encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), table("Zoë🚢"))
	checkSamples(t, []sample{
		{name: "BOM", text: "\ufeff" + table("Zoë🚢"), want: row("Zoë🚢")},
		{name: "UTF-16", text: utf16, want: row("Zoë🚢")},
		{name: "UTF-16 with no mark", text: encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), table("Zoë")), want: row("Zoë")},
		{name: "UTF-32", text: encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), table("Zoë")), want: row("Zoë")},
		{name: "Windows-1252", text: encode(charmap.Windows1252, table("Zoë’s")), want: row("Zoë’s"), says: says("--encoding")},
		{name: "Windows-1251", text: encode(charmap.Windows1251, table("Нева")), options: feed.Options{Encoding: "cp1251"}, want: row("Нева")},
		{name: "Shift JIS", text: encode(japanese.ShiftJIS, `{"time":1,"x":2,"y":3,"id":"表"}`), options: feed.Options{Encoding: "shift_jis"}, want: row("表")},
		{name: "unknown encoding", options: feed.Options{Encoding: "klingon"}, stops: "unknown encoding"},
		{name: "gzip", text: gzipped(t, utf16), want: row("Zoë🚢")},
		{name: "zstd", text: string(z.EncodeAll([]byte(table("a")), nil)), want: row("a")},
		{name: "gzip cut short", text: strings.TrimSuffix(gzipped(t, table("a")), "\x00"), want: row("a"), malformed: 1, says: says("near line 3: the gzip data is cut short")},
		{name: "gzip with a wrong length", text: strings.TrimSuffix(gzipped(t, table("a")), "\x00") + "\x01", want: row("a"), stops: "reading gzip data"},
		{name: "a workbook", text: "PK\x03\x04\x14\x00", stops: "save the sheet as CSV"},
		{name: "unknown bytes", text: "\x01\x02\x03\x04\x05", stops: "--input-format"},
		{name: "a format that was asked for", text: table("a"), options: feed.Options{Format: "tsv"}, stops: "no position"},
	})
}

// Each record must come out before the next goes in.
func TestALiveFeedIsNotDelayed(t *testing.T) {
	now := time.Unix(1714564800, 0)
	for name, pieces := range map[string][]string{
		"csv":   {"id,x,y\na,1,2\n", "b,1,2\r\n"},
		"jsonl": {`{"id":"a","x":1,"y":2}`, "\n" + `{"id":"b","x":1,"y":2}`},
		"array": {`[{"id":"a","x":1,"y":2}`, `,{"id":"b","x":1,"y":2}`},
	} {
		t.Run(name, func(t *testing.T) {
			src := bytes.NewBufferString(pieces[0])
			r, err := feed.Open(io.MultiReader(src, iotest.ErrReader(errors.New("it waited for more"))), feed.Options{Sensor: "s", Now: func() time.Time { return now }})
			if err != nil {
				t.Fatal(err)
			}
			defer r.Close()
			for _, id := range []string{"a", "b"} {
				var m tracker.Measurement
				if err := r.Next(&m); err != nil || m.ID != id || m.Sensor != "s" || m.Time != now.UnixNano() {
					t.Fatalf("got %+v, %v", m, err)
				}
				src.WriteString(pieces[1])
			}
		})
	}
}

type endless byte

func (e endless) Read(b []byte) (int, error) {
	return copy(b, bytes.Repeat([]byte{byte(e)}, len(b))), nil
}

func TestAnEndlessRecordIsRefusedAtOnce(t *testing.T) {
	for _, start := range []string{"", "time,x,y\n", `{"id":"`} {
		r, err := feed.Open(io.MultiReader(strings.NewReader(start), endless('a')), feed.Options{})
		if err == nil {
			err = r.Next(new(tracker.Measurement))
		}
		if err == nil || !strings.Contains(err.Error(), "longer than the limit") {
			t.Errorf("after %q: %v", start, err)
		}
	}
}

func fuzzFormat(f *testing.F, name string, seeds []sample) {
	for _, s := range seeds {
		f.Add([]byte(s.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got := readAll(bytes.NewReader(data), feed.Options{Format: name})
		for _, m := range got.ms {
			if m.Time == feed.NoTime {
				m.Time = 0
			}
			if err := m.Validate(); err != nil {
				t.Fatalf("%+v: %v", m, err)
			}
		}
	})
}

func FuzzCSV(f *testing.F) { fuzzFormat(f, "csv", tableSources) }

func FuzzJSON(f *testing.F) { fuzzFormat(f, "json", jsonSources) }

func FuzzAnyFormat(f *testing.F) { fuzzFormat(f, "", append(jsonSources[:3:3], tableSources[:3]...)) }

// A quoted cell keeps its row from the short cut for plain rows.
func FuzzQuotesChangeNothing(f *testing.F) {
	f.Add("2024-05-01T12:00:00Z", "a", "50.5", "-1", "3")
	f.Add("5/31/24 1:02 PM", "12.0", "50°30'N", "1e0", "")
	f.Add("1714564800.5", " b", "1.", ".5", "102.3")
	f.Fuzz(func(t *testing.T, at, id, lat, lon, speed string) {
		row := strings.Join([]string{id, at, lat, lon, speed}, ";")
		if strings.ContainsAny(row, "\"\r\n") || strings.Count(row, ";") != 4 {
			t.Skip()
		}
		read := func(note string) string {
			return strings.Join(readAll(strings.NewReader("note;mmsi;time;lat;lon;sog\nn;1;0;1;1;1\n"+note+";"+row+"\n"), feed.Options{Format: "csv"}).lines(), "\n")
		}
		if plain, quoted := read("n"), read(`"n"`); plain != quoted {
			t.Fatalf("plain:\n%s\nquoted:\n%s", plain, quoted)
		}
	})
}

func TestALiveTableHasItsRolloverMended(t *testing.T) {
	dated := time.Unix(1_100_000_000, 0)
	now := dated.Add(1024 * 7 * 24 * time.Hour)
	for _, text := range []string{"time,id,x,y\n1100000000,a,1,2\n", `{"time":1100000000,"id":"a","x":1,"y":2}`} {
		live := readAll(strings.NewReader(text), feed.Options{Now: func() time.Time { return now }})
		if len(live.ms) != 1 || live.ms[0].Time != now.UnixNano() || len(live.counts.Mended) != 1 {
			t.Errorf("live: %+v", live)
		}
		if file := readAll(strings.NewReader(text), feed.Options{}); len(file.ms) != 1 || file.ms[0].Time != dated.UnixNano() {
			t.Errorf("from a file: %+v", file)
		}
	}
}

func TestVehiclesInTheLanguagesOfTheOtherColumns(t *testing.T) {
	for _, name := range []string{"Fahrzeug", "Véhicule", "Vehículo", "Voertuig", "Kennzeichen"} {
		got := readAll(strings.NewReader(name+";time;lat;lon\nV7;1700000000;50;8\n"), feed.Options{})
		if len(got.ms) != 1 || got.ms[0].ID != "V7" {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestXAndYThatLookLikeDegreesGetAWarning(t *testing.T) {
	for text, want := range map[string]bool{
		"X,Y,time\n-1.10234,50.79112,1700000000\n":   true,
		"X,Y,time\n-1.1,50.7,1700000000\n":           false,
		"X,Y,time\n-901.10234,50.79112,1700000000\n": false,
		"x,y,time\n-1.10234,50.79112,1700000000\n":   false,
	} {
		got := readAll(strings.NewReader(text), feed.Options{})
		if said := strings.Join(got.said, "\n"); len(got.ms) != 1 || strings.Contains(said, "lon=X,lat=Y") != want {
			t.Errorf("%q: %+v", text, got)
		}
	}
}
