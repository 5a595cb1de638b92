package score

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// maxLine is the longest line of a file of tracks, in bytes.
const maxLine = 64 << 10

// ReadTracks adds the track updates in CSV or JSON lines, as trackline writes
// them. Another tracker's CSV needs the columns time, track or id, and x and y
// or lat and lon; without a status its rows are confirmed. The ellipse comes
// from the covariance if that is given, and is otherwise a circle of sigma.
//
// A line that cannot be read is passed to malformed, and the rest go on.
func (s *Scorer) ReadTracks(r io.Reader, malformed func(error)) error {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLine)
	var decode func([]byte, *tracker.Update) error
	n := 1
	for ; lines.Scan(); n++ {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		switch {
		case len(line) == 0:
			continue
		case decode == nil && line[0] == '{':
			decode = wire.DecodeUpdateJSON
		case decode == nil:
			t, err := newTable(line)
			if err != nil {
				return fmt.Errorf("line %d: %w", n, err)
			}
			decode = t.decode
			continue
		}
		var u tracker.Update
		if err := cmp.Or(decode(line, &u), checkPosition(&u)); err != nil {
			malformed(fmt.Errorf("line %d: %w", n, err))
			continue
		}
		u.Status = cmp.Or(u.Status, tracker.Confirmed)
		s.AddTracks(u)
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is over %d bytes long: tracks must be CSV or JSON lines", n, maxLine)
	}
	return lines.Err()
}

func checkPosition(u *tracker.Update) error {
	m := tracker.Measurement{Time: u.Time, Frame: u.Frame, Position: u.Position}
	return m.Validate()
}

// A table reads the rows of a CSV file, by the names of its columns.
type table struct {
	columns map[string]int
	row     []string
	err     error // the first in the row
}

func newTable(header []byte) (*table, error) {
	t := &table{columns: map[string]int{}}
	t.split(header)
	for i, name := range t.row {
		t.columns[strings.ToLower(strings.TrimSpace(name))] = i
	}
	has := func(name string) bool { return t.cell(name) != "" }
	if has("time") && (has("track") || has("id")) && (has("x") && has("y") || has("lat") && has("lon")) {
		return t, nil
	}
	return nil, errors.New("tracks need the columns time, track, and x and y or lat and lon")
}

func (t *table) split(line []byte) {
	if !bytes.ContainsRune(line, '"') {
		t.row, t.err = strings.Split(string(line), ","), nil
	} else if t.row, t.err = csv.NewReader(bytes.NewReader(line)).Read(); t.err != nil {
		t.err = errors.New("its quotes are not in pairs")
	}
}

func (t *table) cell(name string) string {
	if i, ok := t.columns[name]; ok && i < len(t.row) {
		return strings.TrimSpace(t.row[i])
	}
	return ""
}

func (t *table) fail(name, want string) {
	t.err = cmp.Or(t.err, fmt.Errorf("%s: %.40q is not %s", name, t.cell(name), want))
}

func (t *table) number(name string) float64 {
	v, err := strconv.ParseFloat(t.cell(name), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		t.fail(name, "a number")
	}
	return v
}

func (t *table) decode(line []byte, u *tracker.Update) error {
	t.split(line)
	u.Time, u.Status = t.time(), t.status()
	if u.Track = cmp.Or(t.cell("track"), t.cell("id")); u.Track == "" {
		t.fail("track", "a name")
	}
	if _, flat := t.columns["x"]; !flat || t.cell("lat") != "" {
		u.Frame, u.Position = tracker.Geodetic, [3]float64{t.number("lat"), t.number("lon")}
	} else {
		u.Frame, u.Position = tracker.Flat, [3]float64{t.number("x"), t.number("y")}
	}
	if t.cell("cov_x_x") != "" {
		u.Ellipse = [3]float64{t.number("cov_x_x"), t.number("cov_x_y"), t.number("cov_y_y")}
	} else if t.cell("sigma") != "" {
		sigma := t.number("sigma")
		u.Ellipse = [3]float64{sigma * sigma, 0, sigma * sigma}
	}
	return t.err
}

func (t *table) time() int64 {
	text := t.cell("time")
	if at, err := time.Parse(time.RFC3339, text); err == nil {
		return at.UnixNano()
	}
	// Read as a duration, the seconds keep all their digits.
	d, err := time.ParseDuration(text + "s")
	if err != nil || strings.Trim(text, "-.0123456789") != "" {
		t.fail("time", "RFC 3339 or Unix seconds")
	}
	return int64(d)
}

func (t *table) status() tracker.Status {
	for s := range tracker.Deleted + 1 {
		if s.String() == t.cell("status") {
			return s
		}
	}
	t.fail("status", "tentative, confirmed, coasting or deleted")
	return 0
}
