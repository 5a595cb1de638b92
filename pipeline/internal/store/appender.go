package store

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"
)

// leastPatience is the shortest wait for an acknowledgement.
const leastPatience = 250 * time.Millisecond

// An Appender appends messages that may safely be stored twice, one at a time.
// A change of leader drops what is in flight without a word, so it sends a
// message again as soon as its acknowledgement is unusually late.
type Appender struct {
	Log
	patience time.Duration // several times the slowest recent acknowledgement
}

// Append is as [Log.Append].
func (a *Appender) Append(ctx context.Context, header nats.Header, data []byte) (uint64, error) {
	for wait := max(a.patience, leastPatience); ; wait *= 2 {
		start := time.Now()
		attempt, cancel := context.WithTimeout(ctx, wait)
		sequence, err := a.Log.Append(attempt, header, data)
		late := err != nil && attempt.Err() != nil && ctx.Err() == nil
		cancel()
		if !late || wait >= requestTimeout {
			a.patience = min(max(4*time.Since(start), a.patience*15/16), requestTimeout)
			return sequence, err
		}
	}
}
