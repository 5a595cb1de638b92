package intake

import (
	"context"
	"time"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/store"
)

// drive sends one lane's messages.
func (w *Writer) drive(ctx context.Context, i int) {
	l := &w.lanes[i]
	for {
		w.mu.Lock()
		m := l.head()
		w.mu.Unlock()
		if m == nil {
			select {
			case <-l.wake:
				continue
			case <-ctx.Done():
				return
			}
		}
		sequence, err := w.send(ctx, i, m.frames.Bytes())
		if err != nil {
			w.fail(err)
			return
		}
		for _, r := range w.acknowledge(l, m) {
			r.stored(i, sequence)
		}
	}
}

func (w *Writer) send(ctx context.Context, lane int, frames []byte) (sequence uint64, err error) {
	err = retry.Do(ctx, func() (err error) {
		if sequence, err = w.sink(ctx, lane, frames); err == nil || ctx.Err() != nil {
			return err
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.lanes[lane].trouble = err; store.Hopeless(err) {
			return retry.Final(err)
		}
		return err
	})
	return sequence, err
}

// acknowledge removes a lane's head, and returns the receipts that it completes.
func (w *Writer) acknowledge(l *lane, m *message) (complete []*receipt) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, r := range m.receipts {
		if r.waiting--; r.waiting == 0 {
			complete = append(complete, r)
		}
	}
	w.stored += m.measurements
	if w.buffered -= m.frames.Len(); w.buffered < w.limit && w.room != nil {
		close(w.room)
		w.room, w.fullAt = nil, time.Time{}
	}
	l.pop()
	return complete
}
