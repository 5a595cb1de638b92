package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/summary"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

func init() { register(newRecordCommand) }

type recordFlags struct {
	followFlags
	output string
	append bool
}

func newRecordCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "record [FILE]",
		Short: "Save the input of a running system, for replay",
		Long: `Save every measurement that reaches the input logs, until Ctrl-C, --idle or
--duration. replay, track and decode read the file. It is written as it goes, so
a recorder that is killed leaves a usable one.`,
		Example: `  trackline record -o today.tlr --duration 1h
  trackline record --from-start --idle 3s | zstd > all.tlr.zst`,
		Args: cobra.MaximumNArgs(1),
	}
	f := &recordFlags{}
	f.add(cmd)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "`file` to write (default standard output)")
	cmd.Flags().BoolVar(&f.append, "append", false, "add to the file if it already holds a recording")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && f.output != "" {
			return usageErrorf("name the file once")
		} else if len(args) > 0 {
			f.output = args[0]
		}
		if f.output != "" && f.output != "-" {
			return f.recordToFile(cmd)
		}
		if isTerminal(cmd.OutOrStdout()) {
			return usageErrorf("a recording is binary: give -o FILE, or redirect it")
		}
		return f.record(cmd, cmd.OutOrStdout())
	}
	return cmd
}

// recordToFile never overwrites: what was recorded cannot be made again.
func (f *recordFlags) recordToFile(cmd *cobra.Command) error {
	info, err := os.Stat(f.output)
	if err == nil && info.Size() > 0 && !f.append {
		return usageErrorf("%s exists: remove it, or give --append", f.output)
	}
	isNew := errors.Is(err, fs.ErrNotExist)
	file, err := os.OpenFile(f.output, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	err = cmp.Or(f.record(cmd, file), file.Close())
	if info, statErr := os.Stat(f.output); err != nil && isNew && statErr == nil && info.Size() == 0 {
		os.Remove(f.output)
	}
	return err
}

func (f *recordFlags) record(cmd *cobra.Command, to io.Writer) error {
	client, settings, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer client.Close()
	recorder, err := client.Recorder(cmd.Context(), f.fromStart)
	if err != nil {
		return err
	}
	defer recorder.Close()
	w := bufio.NewWriter(to)
	frame := wire.AppendMeasurements(nil, wire.Origin{}, nil) // so that even an empty recording is known for one
	_, _ = w.Write(frame)                                     // the flush reports a failure
	count := 0
	dropped, err := f.follow(cmd, w.Flush, func(ctx context.Context) error {
		ms, err := recorder.Next(ctx)
		if err != nil {
			return err
		}
		for i := range ms {
			if m := &ms[i]; m.ID == "" && !settings.Config.IsPlot(m) { // else its track would be named after the file
				m.ID = cmp.Or(m.Sensor, tracker.DefaultSensor)
			}
		}
		count += len(ms)
		frame = wire.AppendMeasurements(frame[:0], wire.Origin{}, ms)
		_, err = w.Write(frame)
		return err
	})
	if err = cmp.Or(err, w.Flush()); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "recorded %s\n", summary.Count(uint64(count), "measurement"))
	return dropped
}
