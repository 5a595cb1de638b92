// Package demo plays traffic into a node, and tells a person where to watch it.
package demo

import (
	"context"
	"io"
	"sync"
	"time"

	"github.com/trackline/trackline/cmd/trackline/internal/summary"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/node"
)

// settling bounds the wait for the last measurements to be counted.
const settling = 5 * time.Second

// summaryPages hold as many tracks as a summary tells apart.
const summaryPages = 10

// Options say how long a demo runs and where it speaks.
type Options struct {
	Duration time.Duration // zero: until the context ends
	Out      io.Writer     // for the addresses and the summary
	Status   io.Writer     // for the status line
	Terminal bool          // Status is one, so the line is redrawn in place
	Colour   bool          // Out may have some
}

// Run plays a show until its time is up or ctx ends, and prints a summary. A
// show that ends sooner stays on the map.
func Run(ctx context.Context, n *node.Node, show Show, o Options) error {
	producer, err := show.prepare(ctx, n.Client())
	if err != nil {
		return err
	}
	defer producer.Close()
	if err := welcome(o, n, show); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if o.Duration > 0 {
		defer time.AfterFunc(o.Duration, stop).Stop()
	}
	if err := watch(ctx, n.Client(), newStatusLine(o), func() error { return show.play(ctx, producer) }); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*settling)
	defer cancel()
	return summarise(ctx, o.Out, n.Client(), producer)
}

// watch runs play and keeps the status line up, until ctx ends or play fails.
func watch(ctx context.Context, client *pipeline.Client, line *statusLine, play func() error) error {
	defer line.clear()
	var player sync.WaitGroup
	defer player.Wait()
	played := make(chan error, 1)
	player.Go(func() { played <- play() })
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if status, err := client.Status(ctx); err == nil {
				line.show(&status)
			}
		case err := <-played:
			if ctx.Err() != nil {
				return nil
			}
			if err != nil {
				return err
			}
			line.say("That was all of it. The tracks stay on the map.")
		case <-ctx.Done():
			return nil
		}
	}
}

func summarise(ctx context.Context, w io.Writer, client *pipeline.Client, producer *pipeline.Producer) error {
	waiting, cancel := context.WithTimeout(ctx, settling)
	defer cancel()
	_ = producer.Flush(waiting) // the summary is of what did arrive
	status, err := client.Status(ctx)
	for err == nil && status.Stats.Counts.Total()+status.Stats.Pending < producer.Stats().Acknowledged && waiting.Err() == nil {
		time.Sleep(20 * time.Millisecond)
		status, err = client.Status(ctx)
	}
	if err != nil {
		return err
	}
	settings, err := client.Settings(ctx)
	if err != nil {
		return err
	}
	sum := summary.Summary{Config: settings.Config, Stats: status.Stats}
	q := pipeline.Query{Limit: pipeline.MaxQueryLimit}
	for range summaryPages {
		page, err := client.Query(ctx, q)
		if err != nil {
			return err
		}
		sum.AddUpdates(page.Tracks)
		if q.After = page.Next; q.After == "" {
			break
		}
	}
	sum.Print(w)
	return nil
}
