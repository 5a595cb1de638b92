// Package retry repeats what a broker's outage makes fail.
package retry

import (
	"context"
	"errors"
	"time"
)

// Pauses stay short, because they add to the time that recovery takes.
const (
	firstPause = 10 * time.Millisecond
	lastPause  = 250 * time.Millisecond
)

type finalError struct{ error }

// Final marks err as one that trying again cannot mend.
func Final(err error) error { return finalError{err} }

// Do calls try until it returns nil or a [Final] error, which it returns
// unmarked. If ctx ends first, it returns the last failure that ctx did not cause.
func Do(ctx context.Context, try func() error) error {
	var last error
	for pause := firstPause; ; pause = min(2*pause, lastPause) {
		err := try()
		if err == nil {
			return nil
		}
		if final, ok := errors.AsType[finalError](err); ok {
			return final.error
		}
		if ctx.Err() == nil || last == nil {
			last = err
		}
		if !Sleep(ctx, pause) {
			return interrupted{last, ctx.Err()}
		}
	}
}

// interrupted reads as the failure, and matches the context's error too.
type interrupted struct{ failure, context error }

func (e interrupted) Error() string   { return e.failure.Error() }
func (e interrupted) Unwrap() []error { return []error{e.failure, e.context} }

// Sleep waits for d, and reports false if ctx ended first.
func Sleep(ctx context.Context, d time.Duration) bool {
	t := time.NewTimer(d)
	defer t.Stop()
	select {
	case <-t.C:
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}
