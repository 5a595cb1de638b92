package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/outfile"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/export"
)

func init() { register(newTailCommand) }

type tailFlags struct {
	followFlags
	format   string
	position string
	tracks   []string
}

func newTailCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tail",
		Short: "Print the track updates of a running system",
		Long: `Print the durable output, each update once, as track does. Each track's updates
are in order; those of different tracks are as they were committed. It exits
with status 1 if the logs dropped updates while it was behind.`,
		Example: `  trackline tail
  trackline tail --from-start --idle 3s > tracks.csv
  trackline tail --format jsonl --track 235070762 --position tail.pos`,
		Args: cobra.NoArgs,
	}
	f := &tailFlags{format: "csv"}
	f.add(cmd)
	choiceFlag(cmd, cmd.Flags(), &f.format, "format", "of the output", "csv", "jsonl", "geojson", "gpx")
	cmd.Flags().StringVar(&f.position, "position", "", "`file` to resume from, if it exists, and to save the place in at the end")
	cmd.Flags().StringArrayVar(&f.tracks, "track", nil, "print only the track of this `name`; may be repeated")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return f.tail(cmd) }
	return cmd
}

func (f *tailFlags) tail(cmd *cobra.Command) error {
	after, err := f.loadPosition()
	if err != nil {
		return err
	}
	client, settings, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer client.Close()
	consumer, err := client.Consumer(cmd.Context(), pipeline.ConsumerOptions{FromStart: f.fromStart, After: after})
	if err != nil {
		return err
	}
	defer consumer.Close()
	columns := export.Geodetic | export.Flat | export.Vertical
	if settings.Config.Output.Covariance {
		columns |= export.Covariance
	}
	w, err := export.NewWriter(cmd.OutOrStdout(), export.Format(f.format), columns)
	if err != nil {
		return err
	}
	dropped, err := f.follow(cmd, w.Flush, func(ctx context.Context) error {
		batch, err := consumer.Next(ctx)
		for i := 0; i < len(batch.Updates) && err == nil; i++ {
			if u := &batch.Updates[i]; f.tracks == nil || slices.Contains(f.tracks, u.Track) {
				err = w.Write(u)
			}
		}
		return err
	})
	if err = cmp.Or(err, w.Close()); err != nil {
		return err
	}
	return cmp.Or(f.savePosition(consumer.Position()), dropped)
}

func (f *tailFlags) loadPosition() (p pipeline.Position, err error) {
	text, err := os.ReadFile(f.position)
	if f.position == "" || errors.Is(err, fs.ErrNotExist) {
		return p, nil
	}
	if err == nil {
		err = p.UnmarshalText([]byte(strings.TrimSpace(string(text))))
	}
	if err != nil {
		return p, fmt.Errorf("--position %s: %w", f.position, err)
	}
	return p, nil
}

func (f *tailFlags) savePosition(p pipeline.Position) error {
	if f.position == "" {
		return nil
	}
	file, err := outfile.Create(f.position, nil)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := fmt.Fprintln(file, p); err != nil {
		return err
	}
	return file.Commit()
}
