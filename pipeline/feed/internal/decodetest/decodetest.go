// Package decodetest runs a decoder over a whole input, for the tests of the formats.
package decodetest

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/tracker"
)

// A Result is all that a decoder made of an input.
type Result struct {
	Rows    []tracker.Measurement
	Places  []string // of the rows
	Damaged []string
	Notes   []string
	Skipped map[string]int
	Mended  map[string]int
	Err     error // that ended the input, unless it was io.EOF
}

// Open returns a decoder of r that counts into the returned Result.
func Open(t testing.TB, f format.Format, r io.Reader, o format.Options) (format.Decoder, *Result) {
	t.Helper()
	res := &Result{Skipped: map[string]int{}, Mended: map[string]int{}}
	o.Note = func(text string) { res.Notes = append(res.Notes, text) }
	o.Skip = func(reason string) { res.Skipped[reason]++ }
	o.Mend = func(reason string) { res.Mended[reason]++ }
	d, err := f.Open(r, o)
	if err != nil {
		t.Fatal(err)
	}
	return d, res
}

// Read decodes r to its end.
func Read(t testing.TB, f format.Format, r io.Reader, o format.Options) *Result {
	t.Helper()
	d, res := Open(t, f, r, o)
	for {
		m := tracker.Measurement{ID: "left over", Label: "left over", Has: math.MaxUint8}
		err := d.Next(&m)
		if _, damaged := errors.AsType[*format.RecordError](err); damaged {
			res.Damaged = append(res.Damaged, err.Error())
			continue
		}
		if err != nil {
			if !errors.Is(err, io.EOF) {
				res.Err = err
			}
			return res
		}
		res.Rows, res.Places = append(res.Rows, m), append(res.Places, d.Place())
	}
}

// Text decodes a recording that is given as text.
func Text(t testing.TB, f format.Format, text string) *Result {
	t.Helper()
	return Read(t, f, strings.NewReader(text), format.Options{})
}

// File decodes a recording, which f must recognise.
func File(t testing.TB, f format.Format, path string) *Result {
	t.Helper()
	data := Bytes(t, path)
	if score := f.Detect(data[:min(len(data), 8192)]); score < 80 {
		t.Errorf("%s is %s with a score of only %d", path, f.Name, score)
	}
	return Read(t, f, bytes.NewReader(data), format.Options{})
}

// Bytes returns the content of a file.
func Bytes(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Output returns what an independent decoder prints when it is given input.
func Output(t testing.TB, input []byte, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stdin = bytes.NewReader(input)
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v", program, err)
	}
	return string(out)
}

// Want ends the test unless there are so many rows and damaged records.
func (r *Result) Want(t testing.TB, rows, damaged int) *Result {
	t.Helper()
	if len(r.Rows) != rows || len(r.Damaged) != damaged || r.Err != nil {
		t.Fatalf("%d rows and %d damaged, want %d and %d; skipped %v; end %v; damage %q",
			len(r.Rows), len(r.Damaged), rows, damaged, r.Skipped, r.Err, r.Damaged[:min(len(r.Damaged), 5)])
	}
	return r
}

// IDs returns the number of rows of each id.
func (r *Result) IDs() map[string]int {
	ids := map[string]int{}
	for i := range r.Rows {
		ids[r.Rows[i].ID]++
	}
	return ids
}

// WantTimes checks the times of the first rows, given in RFC 3339.
func (r *Result) WantTimes(t testing.TB, times ...string) {
	t.Helper()
	for i, want := range times {
		if got := r.Rows[i].Time; got != Time(want) {
			t.Errorf("row %d is at %s, want %s", i, time.Unix(0, got).UTC().Format(time.RFC3339Nano), want)
		}
	}
}

// Time returns the Unix nanoseconds of a time in RFC 3339; "" is no time.
func Time(text string) int64 {
	t, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		return format.NoTime
	}
	return t.UnixNano()
}

// LiveAt returns the options of a live feed whose clock stands at a time in RFC 3339.
func LiveAt(text string) format.Options {
	return format.Options{Now: func() time.Time { return time.Unix(0, Time(text)) }}
}

// Same checks that two measurements are equal, their numbers to within tolerance.
func Same(t testing.TB, got, want tracker.Measurement, tolerance float64) {
	t.Helper()
	near := got
	numbers := func(m *tracker.Measurement) []*float64 {
		p, s := &m.Position, &m.SensorPosition
		return []*float64{&p[0], &p[1], &p[2], &s[0], &s[1], &s[2], &m.Speed, &m.Course, &m.Sigma, &m.RangeRate}
	}
	wanted := numbers(&want)
	for i, v := range numbers(&near) {
		if math.Abs(*v-*wanted[i]) <= tolerance {
			*v = *wanted[i]
		}
	}
	if near != want {
		t.Fatalf("\n got %+v\nwant %+v", got, want)
	}
}

// Fuzz checks that, whatever the input, f neither panics nor hangs, makes no
// number that is not finite, and does not depend on how the bytes arrive.
func Fuzz(fuzz *testing.F, f format.Format, seeds ...[]byte) {
	for _, seed := range seeds {
		fuzz.Add(seed)
	}
	fuzz.Fuzz(func(t *testing.T, data []byte) {
		f.Detect(data)
		whole := Read(t, f, bytes.NewReader(data), format.Options{})
		for _, m := range whole.Rows {
			if sum := m.Position[0]*0 + m.Position[1]*0 + m.Position[2]*0 + m.Speed*0 + m.Course*0; sum != 0 || m.Frame == 0 {
				t.Fatalf("made %+v", m)
			}
		}
		drip := Read(t, f, iotest.OneByteReader(bytes.NewReader(data)), format.Options{})
		if !reflect.DeepEqual(whole.Rows, drip.Rows) {
			t.Fatalf("%d rows at once, and %d other ones byte by byte", len(whole.Rows), len(drip.Rows))
		}
		Read(t, f, bytes.NewReader(data), LiveAt("2026-01-01T00:00:00Z"))
	})
}
