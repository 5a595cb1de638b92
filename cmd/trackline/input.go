package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

// shownErrors is how many malformed records of each file are reported one by one.
const shownErrors = 20

// An input is the measurements of the files on a command line, one file after
// another. It reports how each is read, and its malformed records, on standard error.
type input struct {
	// size is the number of bytes in all the files, where regular is true: none
	// of them is a pipe or a terminal.
	size    int64
	regular bool

	cmd     *cobra.Command
	options feed.Options
	config  *tracker.Config
	paths   []string
	opened  int // how many of paths

	name      string // of the open file, for messages
	source    source
	reader    *feed.Reader
	namer     logNamer
	malformed int
	closed    feed.Counts // of the files before it
}

// open checks the flags and that each path exists; - is standard input. cfg
// tells plots from one target's log, and may be nil. The input must be closed.
func (f *inputFlags) open(cmd *cobra.Command, paths []string, cfg *tracker.Config) (*input, error) {
	options, err := f.options()
	if err != nil {
		return nil, err
	}
	if cfg == nil {
		cfg = new(tracker.Config)
	}
	in := &input{cmd: cmd, options: options, config: cfg, paths: paths, regular: true}
	in.options.Note, in.options.Sensors = in.note, cfg
	for _, path := range paths {
		info, err := in.stat(path)
		if err != nil {
			return nil, err
		}
		if info == nil || !info.Mode().IsRegular() {
			in.regular = false
		} else {
			in.size += info.Size()
		}
	}
	return in, nil
}

// stat returns nil for a standard input that is no file.
func (in *input) stat(path string) (fs.FileInfo, error) {
	if path == "-" {
		if file, ok := in.cmd.InOrStdin().(*os.File); ok {
			return file.Stat()
		}
		return nil, nil
	}
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder: name the files in it", path)
	}
	if pathErr := new(*fs.PathError); errors.As(err, pathErr) {
		return nil, fmt.Errorf("%s: %w", path, (*pathErr).Err)
	}
	return info, err
}

// next overwrites m with the next valid measurement, whose time may be
// [feed.NoTime]. It returns [io.EOF] after the last file.
func (in *input) next(m *tracker.Measurement) error {
	for {
		if in.reader == nil {
			if err := in.openNext(); err != nil {
				return err
			}
		}
		switch err := in.reader.Next(m); {
		case err == nil:
			if m.ID == "" && !in.config.IsPlot(m) {
				in.namer.name(m, in.note)
			}
			return nil
		case errors.As(err, new(*feed.RecordError)):
			in.reportMalformed(err)
		case errors.Is(err, io.EOF):
			in.Close()
		default:
			return fmt.Errorf("%s: %w", in.name, err)
		}
	}
}

func (in *input) openNext() error {
	if in.opened == len(in.paths) {
		return io.EOF
	}
	path := in.paths[in.opened]
	in.opened++
	in.name, in.malformed, in.namer = path, 0, logNamer{id: logName(path, in.paths)}
	if path == "-" {
		in.name = "standard input"
	}
	err := in.source.open(in.cmd, path)
	if err == nil {
		in.reader, err = feed.Open(&in.source, in.options)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	return nil
}

func (in *input) note(text string) { in.cmd.PrintErrf("%s: %s\n", in.name, text) }

func (in *input) reportMalformed(err error) {
	if in.malformed++; in.malformed <= shownErrors {
		in.note(err.Error())
	} else if in.malformed == shownErrors+1 {
		in.note("further malformed records are only counted")
	}
}

// place says where the last measurement stood, as "ships.csv: line 12".
func (in *input) place() string {
	if in.reader == nil {
		return in.name
	}
	return in.name + ": " + in.reader.Place()
}

// offset returns how many bytes have been read. Any goroutine may call it.
func (in *input) offset() int64 { return in.source.offset.Load() }

// Counts returns the counts of all the files so far.
func (in *input) Counts() feed.Counts {
	var c feed.Counts
	if c.Add(in.closed); in.reader != nil {
		c.Add(in.reader.Counts())
	}
	return c
}

// Close closes the file that is open.
func (in *input) Close() {
	if in.reader != nil {
		in.closed.Add(in.reader.Counts())
		in.reader.Close()
		in.reader = nil
	}
	in.source.close()
}

// describeSkipped spells the skipped and mended records for the end of a
// summary, as ", 3 skipped (no fix)". It is empty if there are none.
func describeSkipped(c feed.Counts) string {
	var text strings.Builder
	for _, reason := range slices.Sorted(maps.Keys(c.Skipped)) {
		fmt.Fprintf(&text, ", %d skipped (%s)", c.Skipped[reason], reason)
	}
	for _, reason := range slices.Sorted(maps.Keys(c.Mended)) {
		fmt.Fprintf(&text, ", %d mended (%s)", c.Mended[reason], reason)
	}
	return text.String()
}
