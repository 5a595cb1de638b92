package node

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/internal/store"
)

const (
	probeInterval   = 500 * time.Millisecond
	waitingInterval = 5 * time.Second // between the log's reports of a slow start
)

var errStarting = errors.New("the node is starting")

type health struct {
	open      atomic.Bool           // Start has finished
	jetStream atomic.Pointer[error] // why it last failed to answer, if it did
	logged    time.Time             // Start's last report
}

// Ready returns nil if input that is sent now will be tracked, and else why
// not: the node has lost NATS, JetStream does not answer, a partition has no
// owner or cannot commit, or the node is starting or leaving.
func (n *Node) Ready() error {
	if err := n.working(); err != nil {
		return err
	}
	if !n.health.open.Load() {
		return errStarting
	}
	return nil
}

func (n *Node) working() error {
	steward := n.steward.Load()
	if steward != nil && !n.client.Conn().IsConnected() {
		return errors.New("not connected to NATS")
	}
	if err := n.health.jetStream.Load(); err != nil && *err != nil {
		return *err
	}
	if steward == nil {
		return errStarting
	}
	if err := steward.State().Problem; err != nil {
		return err
	}
	if err := n.door.Writer.Stats().Trouble; err != nil && !errors.Is(err, store.ErrFull) {
		return fmt.Errorf("the door cannot store its input: %w", err)
	}
	return nil
}

// waiting notes why the start has not yet finished.
func (n *Node) waiting(err error) {
	h := &n.health
	if n.steward.Load() == nil {
		h.jetStream.Store(&err)
	}
	if min(time.Since(h.logged), time.Since(n.started)) > waitingInterval {
		h.logged = time.Now()
		n.log.Info().AnErr("reason", err).Msg("waiting for the rest of the system")
	}
}

func (n *Node) readyOrWaiting() error {
	err := n.working()
	if err == nil && !n.steward.Load().State().Settled {
		err = errors.New("partitions are moving between nodes")
	}
	if err != nil {
		n.waiting(err)
	}
	return err
}

// probe asks JetStream for the settings, so that an idle node too knows of an outage.
func (n *Node) probe(ctx context.Context, s store.Store) {
	for n.health.jetStream.Store(nil); retry.Sleep(ctx, probeInterval); {
		settings, err := s.Settings(ctx)
		if err == nil && settings.ID != n.settings.ID || errors.Is(err, store.ErrNoStream) {
			err = fmt.Errorf("%w; restart the node", store.ErrOtherLogs)
		}
		n.health.jetStream.Store(&err)
	}
}
