package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

// A logNamer gives one id to the measurements of a file that have none, and
// warns if they do not look like one target's.
type logNamer struct {
	id     string
	last   tracker.Measurement
	shared int // measurements at the time of the one before, in another place
	seen   int
	warned bool
}

func (n *logNamer) name(m *tracker.Measurement, warn func(string)) {
	m.ID = n.id
	if n.warned {
		return
	}
	if n.seen++; n.seen > 1 && m.Time == n.last.Time && m.Time != feed.NoTime && m.Position != n.last.Position {
		n.shared++
	}
	if n.last = *m; n.shared >= 10 && n.shared*5 > n.seen {
		n.warned = true
		warn(fmt.Sprintf("rows with no id are taken as one target, yet %d of the first %d share a time with another: "+
			"name the target's column with --columns id=NAME, or if they are radar plots set their sensor's detection_probability", n.shared, n.seen))
	}
}

// logName returns the id of the target that the file at path logs: the file's
// name with no extension, or the whole path if another of paths has that name.
// Standard input has none, which leaves the naming to the sensor.
func logName(path string, paths []string) string {
	if path == "-" {
		return ""
	}
	name := stem(path)
	if slices.ContainsFunc(paths, func(other string) bool { return other != path && stem(other) == name }) {
		name = filepath.ToSlash(path)
	}
	return strings.ToValidUTF8(name[max(0, len(name)-tracker.MaxNameLength):], "_")
}

func stem(path string) string {
	name := filepath.Base(path)
	if ext := filepath.Ext(name); slices.Contains([]string{".gz", ".zst", ".bz2"}, strings.ToLower(ext)) {
		name = strings.TrimSuffix(name, ext)
	}
	return strings.TrimSuffix(name, filepath.Ext(name))
}
