package node

import (
	"context"
	"errors"
	"sync"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/feed/live"
)

// runFeeds reads the feeds until ctx ends. A feed that fails is logged, and
// leaves the node and the other feeds running.
func (n *Node) runFeeds(ctx context.Context) {
	var running sync.WaitGroup
	for i, f := range n.options.Feeds {
		running.Go(func() {
			err := n.runFeed(n.log.WithContext(ctx), f)
			c := f.Counts()
			n.log.Err(err).Uint64("measurements", c.Measurements).Uint64("malformed", c.Malformed).
				Uint64("dropped", c.Dropped).Uint64("dropped_datagrams", c.DroppedDatagrams).Msgf("feeds.%d ended", i)
		})
	}
	running.Wait()
}

func (n *Node) runFeed(ctx context.Context, f *live.Feed) error {
	// Each has its own buffer, so that a busy feed cannot crowd out a quiet one.
	producer, err := n.client.Producer(ctx, pipeline.ProducerOptions{})
	if err != nil {
		return err
	}
	defer producer.Close()
	return errors.Join(f.Run(ctx, producer), producer.Settle(ctx))
}
