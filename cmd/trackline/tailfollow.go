package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/pipeline"
)

// followFlags are those of the commands that follow a system's logs.
type followFlags struct {
	connect        *connectFlags
	config         *configFlag
	fromStart      bool
	idle, duration time.Duration
	client         *pipeline.Client
}

func (f *followFlags) add(cmd *cobra.Command) {
	f.connect, f.config = addConnectFlags(cmd), addConfigFlag(cmd)
	cmd.Flags().BoolVar(&f.fromStart, "from-start", false, "begin with all that the logs still hold")
	cmd.Flags().DurationVar(&f.idle, "idle", 0, "end after this much silence, not counting an outage")
	cmd.Flags().DurationVar(&f.duration, "duration", 0, "end after this long")
}

// open returns a client, which the caller must close, and the settings in force.
func (f *followFlags) open(cmd *cobra.Command) (_ *pipeline.Client, settings pipeline.Settings, err error) {
	if f.idle < 0 || f.duration < 0 {
		return nil, settings, usageErrorf("--idle and --duration cannot be negative")
	}
	if f.client, err = f.connect.connectWith(cmd, f.config); err != nil {
		return nil, settings, err
	}
	if settings, err = f.client.Settings(cmd.Context()); err != nil {
		f.client.Close()
	}
	return f.client, settings, err
}

// follow calls step, which reads and writes one batch, until it is time to end.
// It flushes whenever it would wait. Dropped is the last loss that was reported.
func (f *followFlags) follow(cmd *cobra.Command, flush func() error, step func(context.Context) error) (dropped, err error) {
	ctx, log := cmd.Context(), logger(cmd)
	if f.duration > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, f.duration)
		defer cancel()
	}
	poll, cancel := context.WithCancel(ctx)
	cancel()
	for ctx.Err() == nil {
		if err = step(poll); errors.Is(err, poll.Err()) {
			if err = flush(); err == nil {
				err = f.await(ctx, step)
			}
		}
		if loss, ok := errors.AsType[*pipeline.DroppedError](err); ok {
			log.Warn().Msg(loss.Error())
			dropped = loss
		} else if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
			break
		} else if err != nil {
			return dropped, err
		}
	}
	return dropped, nil
}

// await waits for one step, or gives the error of a deadline after --idle of
// silence. Silence does not count while the system is out or has a backlog,
// but an outage is not awaited for ever.
func (f *followFlags) await(ctx context.Context, step func(context.Context) error) error {
	if f.idle == 0 {
		return step(ctx)
	}
	const longestOutage = 30 * time.Second
	for start, wasSettled := time.Now(), true; ; {
		quiet, cancel := context.WithTimeout(ctx, f.idle)
		err := step(quiet)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
			return err
		}
		settled := f.settled(ctx)
		if settled && wasSettled {
			return step(quiet) // something may have come while it was asking
		}
		if wasSettled = settled; !settled && time.Since(start) > longestOutage+f.idle {
			return errors.New("the system has been out for too long to tell whether more is to come")
		}
	}
}

// settled reports whether the logs can be read, and no node has work in hand.
func (f *followFlags) settled(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	if _, err := f.client.Settings(ctx); err != nil {
		return false
	}
	status, err := f.client.Status(ctx)
	return err != nil || status.Ready() && status.Lag == 0 // with no node at all, nothing is to come
}
