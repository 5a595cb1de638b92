package main

import (
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/outfile"
	"github.com/trackline/trackline/cmd/trackline/internal/picture"
	"github.com/trackline/trackline/cmd/trackline/internal/summary"
	"github.com/trackline/trackline/pipeline/export"
	"github.com/trackline/trackline/tracker"
)

// A trackOutput takes track's results to its output, plot, summary and progress bar.
type trackOutput struct {
	cmd     *cobra.Command
	live    bool
	to      io.Writer
	file    *outfile.File // nil for standard output
	format  export.Format
	columns export.Columns
	writer  *export.Writer // made for the first update, so that a failure prints no header
	misfit  sync.Once

	plot    *trackPlot // nil if none was asked for
	summary summary.Summary
	bar     *progress
	tracked int64
}

type trackPlot struct {
	*picture.Picture
	file   *outfile.File
	format picture.Format
	title  string
}

// openOutput creates the files before any work is done, so that a wrong name
// costs nothing. The result must be discarded.
func (f *trackFlags) openOutput(cmd *cobra.Command, paths []string, cfg tracker.Config) (*trackOutput, error) {
	out := &trackOutput{cmd: cmd, to: cmd.OutOrStdout(), summary: summary.Summary{Config: cfg}}
	out.format = cmp.Or(export.Format(f.format), export.FormatOf(f.output))
	if cfg.Output.Covariance {
		out.columns = export.Covariance
	}
	create := func(path string) (*outfile.File, error) {
		file, err := outfile.Create(path, append([]string{f.config.path}, paths...))
		if errors.Is(err, outfile.ErrIsInput) {
			err = usageError{err}
		}
		return file, err
	}
	if f.plot != "" {
		format, err := picture.FormatOf(f.plot)
		if err != nil {
			return nil, usageError{err}
		}
		if filepath.Clean(f.plot) == filepath.Clean(f.output) {
			return nil, usageErrorf("--plot and -o name the same file")
		}
		file, err := create(f.plot)
		if err != nil {
			return nil, err
		}
		out.plot = &trackPlot{picture.New(cfg), file, format, plotTitle(paths)}
	}
	if f.output != "" && f.output != "-" {
		file, err := create(f.output)
		if err != nil {
			out.discard()
			return nil, err
		}
		out.file, out.to = file, file
		ext := strings.ToLower(filepath.Ext(f.output))
		if f.format == "" && out.format == export.CSV && !slices.Contains([]string{"", ".csv", ".txt"}, ext) {
			cmd.PrintErrf("%s will hold plain CSV: the formats are csv, jsonl, geojson and gpx\n", f.output)
		}
	}
	return out, nil
}

func plotTitle(paths []string) string {
	switch {
	case len(paths) > 1:
		return filepath.Base(paths[0]) + " and " + summary.Count(uint64(len(paths)-1), "more file")
	case paths[0] == "-":
		return "standard input"
	}
	return filepath.Base(paths[0])
}

// Tracked implements [tracking.Sink].
func (o *trackOutput) Tracked(ms []tracker.Measurement, refused []tracker.Refusal) {
	o.summary.AddRefusals(refused)
	if o.plot != nil {
		o.plot.AddMeasurements(ms, refused)
	}
	o.tracked += int64(len(ms))
	o.bar.set(o.tracked)
}

// Write implements [tracking.Sink].
func (o *trackOutput) Write(updates []tracker.Update) error {
	if len(updates) == 0 {
		return nil
	}
	o.summary.AddUpdates(updates)
	if o.plot != nil {
		o.plot.AddUpdates(updates)
	}
	if o.writer == nil {
		o.columns |= columnsOf(updates[0].Frame, updates[0].HasVertical)
		if err := o.begin(); err != nil {
			return err
		}
	}
	for i := range updates {
		if u := &updates[i]; !o.live || o.fit(u) {
			if err := o.writer.Write(u); err != nil {
				return err
			}
		}
	}
	if o.live {
		return o.writer.Flush()
	}
	return nil
}

func (o *trackOutput) begin() (err error) {
	o.writer, err = export.NewWriter(o.to, o.format, o.columns)
	return err
}

// fit cuts u down to the header of a live CSV, which had only the first update
// to go by, and reports whether anything is left to write.
func (o *trackOutput) fit(u *tracker.Update) bool {
	lacking := columnsOf(u.Frame, u.HasVertical) &^ o.columns
	if o.format != export.CSV || lacking == 0 {
		return true
	}
	o.misfit.Do(func() {
		o.cmd.PrintErrf("track %q has coordinates that the first track had not, and that the CSV header therefore lacks; "+
			"such are left out: give --format jsonl or --sort to keep them\n", u.Track)
	})
	u.HasVertical = false
	return lacking == export.Vertical
}

// commit ends the output, draws the plot, and gives both their names.
func (o *trackOutput) commit() error {
	if o.writer == nil {
		if err := o.begin(); err != nil {
			return err
		}
	}
	if err := o.writer.Close(); err != nil {
		return err
	}
	if o.file != nil {
		if err := o.file.Commit(); err != nil {
			return err
		}
	}
	if o.plot == nil {
		return nil
	}
	if err := o.plot.Draw(o.plot.file, o.plot.format, o.plot.title); err != nil {
		return err
	}
	return o.plot.file.Commit()
}

func (o *trackOutput) discard() {
	if o.file != nil {
		o.file.Discard()
	}
	if o.plot != nil {
		o.plot.file.Discard()
	}
}
