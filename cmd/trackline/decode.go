package main

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/outfile"
	"github.com/trackline/trackline/cmd/trackline/internal/summary"
	"github.com/trackline/trackline/pipeline/export"
	"github.com/trackline/trackline/tracker"
)

func init() { register(newDecodeCommand) }

func newDecodeCommand() *cobra.Command {
	var (
		flags  inputFlags
		output string
	)
	cmd := &cobra.Command{
		Use:   "decode FILE...",
		Short: "Print the measurements in files as they were understood",
		Long: `Decode reads files, or standard input for -, and prints their measurements as
CSV in metres, seconds and degrees: in the files' own order, duplicates too.
Standard error says how each file was read, and what was wrong in it.`,
		Example: `  trackline decode drive.nmea
  trackline decode buses.csv --columns id=fleet_no,speed=v:km/h --date-order dmy
  zcat day.jsonl.gz | trackline decode - -o day.csv`,
		Args: needFiles,
	}
	flags.add(cmd)
	configFlag := addConfigFlag(cmd)
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to `FILE` instead of standard output")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		file, err := configFlag.load()
		if err != nil {
			return err
		}
		in, err := flags.open(cmd, paths, &file.Config)
		if err != nil {
			return err
		}
		defer in.Close()
		if output == "" || output == "-" {
			return decodeTo(cmd.OutOrStdout(), in)
		}
		out, err := outfile.Create(output, paths)
		if err != nil {
			return err
		}
		defer out.Discard()
		if err := decodeTo(out, in); err != nil {
			return err
		}
		return out.Commit()
	}
	return cmd
}

func decodeTo(w io.Writer, in *input) error {
	var (
		lock    sync.Mutex // some decoders read in the background
		started bool       // so that a file which cannot be read prints no header
		m       tracker.Measurement
	)
	out := export.NewMeasurementWriter(w)
	flush := func() {
		lock.Lock()
		defer lock.Unlock()
		if started {
			_ = out.Flush() // the next Write or Flush returns the same error
		}
	}
	in.source.beforeWait = flush
	defer flush()

	err := in.next(&m)
	for ; err == nil; err = in.next(&m) {
		lock.Lock()
		started, err = true, out.Write(&m)
		lock.Unlock()
		if err != nil {
			return err
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	c := in.Counts()
	if c.Measurements == 0 && c.Malformed > 0 {
		return fmt.Errorf("no measurement could be read: %d malformed%s", c.Malformed, describeSkipped(c))
	}
	if err := out.Flush(); err != nil {
		return err
	}
	in.cmd.PrintErrf("%s, %d malformed%s\n", summary.Count(c.Measurements, "measurement"), c.Malformed, describeSkipped(c))
	return nil
}
