package broker

import (
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	resignPatience = time.Second
	resignPoll     = 10 * time.Millisecond
)

// Resign hands the streams that a cluster's member leads to the others, and
// waits until they have their new leaders. [Broker.Close] would only tell them,
// and not stay to vote, or to see that they heard.
func (b *Broker) Resign() {
	if b.options.Cluster == "" || b.NumRemotes() == 0 {
		return
	}
	for _, stream := range b.streams() {
		_ = b.JetStreamStepdownStream(server.DEFAULT_GLOBAL_ACCOUNT, stream.Name) // it fails only if the stream is gone
	}
	for start := time.Now(); time.Since(start) < resignPatience && b.electing(); {
		time.Sleep(resignPoll)
	}
}

// electing reports whether some stream has no leader.
func (b *Broker) electing() bool {
	for _, stream := range b.streams() {
		if stream.Cluster != nil && stream.Cluster.Leader == "" {
			return true
		}
	}
	return false
}

// streams returns those of which the server holds a replica.
func (b *Broker) streams() []server.StreamDetail {
	account, err := b.JszAccount(&server.JSzOptions{Account: server.DEFAULT_GLOBAL_ACCOUNT, Streams: true})
	if err != nil {
		return nil
	}
	return account.Streams
}
