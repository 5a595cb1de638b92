package console

import (
	"context"
	"net/url"
	"slices"
	"time"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
)

// readings are what the strip shows.
type readings struct {
	Now          int64         `json:"now"`
	Measurements uint64        `json:"measurements"`
	Rejected     uint64        `json:"rejected"`
	Tracks       uint64        `json:"tracks"`
	Lag          uint64        `json:"lag"`
	Latency      float64       `json:"latency_ms"`
	Partial      bool          `json:"partial"`
	Model        tracker.Model `json:"model"`
	Tiles        tiles         `json:"tiles"`
}

func (c *console) status(ctx context.Context, _ url.Values) (reply, error) {
	s, err := c.system.Status(ctx)
	if err != nil {
		return reply{}, err
	}
	return jsonReply(readings{
		Now:          time.Now().UnixMilli(),
		Measurements: s.Stats.Counts.Total() + s.Stats.Pending,
		Rejected:     s.Stats.Counts[tracker.Rejected],
		Tracks:       s.Stats.Tracks,
		Lag:          s.Lag,
		Latency:      s.Latency.Seconds() * 1000,
		Partial:      slices.ContainsFunc(s.Partitions, func(p pipeline.PartitionStatus) bool { return p.Owner == "" }),
		Model:        c.config(ctx).WithDefaults().Targets.Model,
		Tiles:        c.tiles,
	})
}
