package feed_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/pipeline/internal/field"
	"github.com/trackline/trackline/tracker"
)

// A reading is all that came of one input.
type reading struct {
	ms     []tracker.Measurement
	said   []string // notes and damaged records
	counts feed.Counts
	err    error // the final one, unless that is io.EOF
}

func readAll(src io.Reader, o feed.Options) (got reading) {
	o.Note = func(text string) { got.said = append(got.said, text) }
	r, err := feed.Open(src, o)
	if got.err = err; err != nil {
		return got
	}
	defer r.Close()
	for {
		var m tracker.Measurement
		switch err := r.Next(&m); {
		case err == nil:
			got.ms = append(got.ms, m)
		case errors.As(err, new(*feed.RecordError)):
			got.said = append(got.said, err.Error())
		default:
			if got.counts = r.Counts(); !errors.Is(err, io.EOF) {
				got.err = err
			}
			return got
		}
	}
}

// lines spells each measurement briefly, with numbers to six decimals.
func (r reading) lines() (lines []string) {
	for _, m := range r.ms {
		line := "-"
		if m.Time != feed.NoTime {
			line = time.Unix(0, m.Time).UTC().Format("2006-01-02T15:04:05.999999999")
		}
		for i, name := range []string{m.ID, m.Sensor, m.Label} {
			if name != "" {
				line += []string{" id=", " sensor=", " label="}[i] + name
			}
		}
		var n field.Numbers
		n.Load(&m)
		for f := range field.Count {
			if n.Has(f) {
				line += fmt.Sprintf(" %s=%.10g", f, math.Round(n.Value[f]*1e6)/1e6)
			}
		}
		lines = append(lines, line)
	}
	return lines
}

// A sample is an input and what must come of it.
type sample struct {
	name, text string
	options    feed.Options
	want       string   // as reading.lines gives them
	says       []string // parts of notes or of damaged records
	malformed  uint64
	stops      string // part of the final error
}

// checkSamples reads each sample whole, and again a byte at a time.
func checkSamples(t *testing.T, samples []sample) {
	t.Helper()
	for _, s := range samples {
		t.Run(s.name, func(t *testing.T) {
			if s.check(t, strings.NewReader(s.text)); !t.Failed() && len(s.text) < 1<<16 {
				s.check(t, iotest.OneByteReader(strings.NewReader(s.text)))
			}
		})
	}
}

func (s sample) check(t *testing.T, src io.Reader) {
	t.Helper()
	got := readAll(src, s.options)
	said := strings.Join(got.said, "\n")
	if text := strings.Join(got.lines(), "\n"); text != s.want || got.counts.Malformed != s.malformed {
		t.Errorf("%T gave\n%s\nwant\n%s\nwith %d malformed, want %d; it said\n%s", src, text, s.want, got.counts.Malformed, s.malformed, said)
	}
	if (got.err != nil) != (s.stops != "") || got.err != nil && !strings.Contains(got.err.Error(), s.stops) {
		t.Errorf("%T ended with %v, want %q", src, got.err, s.stops)
	}
	for _, part := range s.says {
		if !slices.ContainsFunc(got.said, func(note string) bool { return strings.Contains(note, part) }) {
			t.Errorf("%T never said %q, only\n%s", src, part, said)
		}
	}
}

func columns(spec string) feed.Options {
	o := feed.Options{Columns: map[string]string{}}
	for item := range strings.SplitSeq(spec, ",") {
		name, column, _ := strings.Cut(item, "=")
		o.Columns[name] = column
	}
	return o
}

func says(parts ...string) []string { return parts }
