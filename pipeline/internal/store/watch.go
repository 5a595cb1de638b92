package store

import (
	"context"
	"errors"
	"time"

	"github.com/trackline/trackline/pipeline/internal/retry"
)

const (
	isolationProbe = 2 * time.Second
	isolatedAfter  = 12 * time.Second // longer than an election
)

// ErrOtherLogs reports logs that are not those that a client began with.
var ErrOtherLogs = errors.New("these are other logs than before: the server has lost its store, or was started on another")

// WatchIdentity returns [ErrOtherLogs] if, after a reconnection, the logs no
// longer have this ID. Otherwise it returns the error of ctx.
func (s Store) WatchIdentity(ctx context.Context, id string) error {
	for checked := s.Conn.Stats().Reconnects; retry.Sleep(ctx, pollInterval); {
		if reconnects := s.Conn.Stats().Reconnects; reconnects != checked {
			if settings, err := s.Settings(ctx); err == nil && settings.ID != id {
				return ErrOtherLogs
			} else if err == nil {
				checked = reconnects
			}
		}
	}
	return ctx.Err()
}

// LeaveIsolatedServers moves the connection to another server whenever its own
// has long been unable to reach JetStream, until ctx ends. A server that is cut
// off from its cluster still answers pings, so nothing else would.
func (s Store) LeaveIsolatedServers(ctx context.Context) {
	for reached := time.Now(); retry.Sleep(ctx, isolationProbe); {
		if len(s.Conn.Servers()) < 2 || !s.Conn.IsConnected() {
			reached = time.Now()
			continue
		}
		switch _, err := s.settingsLog().Last(ctx); {
		case Hopeless(err):
			return
		case err == nil || errors.Is(err, ErrNoStream) || errors.Is(err, ErrNoMessage):
			reached = time.Now()
		case time.Since(reached) > isolatedAfter:
			reached = time.Now()
			_ = s.Conn.ForceReconnect() // fails only on a closed connection
		}
	}
}
