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
