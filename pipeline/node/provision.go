package node

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/broker"
	"github.com/trackline/trackline/pipeline/internal/store"
)

// provision makes the logs if they are missing, and puts the node's configuration in force if it is new.
func (n *Node) provision(ctx context.Context, s store.Store) error {
	o := &n.options
	layout, err := s.Provision(ctx, o.plan(s.Conn), n.waiting)
	if err != nil {
		return err
	}
	if replicas, _, err := s.Output(0).Replicas(ctx); err == nil && replicas != cmp.Or(o.Replicas, replicas) {
		n.log.Warn().Int("replicas", replicas).Msg("--replicas has no effect: the logs exist, with another number")
	}
	var seed string
	if o.Config != nil {
		text, _ := json.Marshal(o.Config) // it is valid, so its numbers are finite
		seed = fmt.Sprintf("%.8x", sha256.Sum256(text))
	}
	n.settings, err = s.Revise(ctx, func(settings *store.Settings) bool {
		isNew := seed != "" && seed != settings.Seed
		if settings.Layout = layout; isNew {
			settings.Config, settings.Seed = *o.Config, seed
		}
		return isNew || settings.Revision == 0
	})
	if err == nil && o.Config != nil && !store.SameConfig(*o.Config, n.settings.Config) {
		n.log.Warn().Msg("`config apply` has changed the settings since this configuration was first used, and the changes stand")
	}
	return err
}

func (o *Options) plan(conn *nats.Conn) store.Plan {
	plan := store.Plan{Partitions: o.Partitions, Replicas: o.Replicas, Bytes: o.Storage}
	servers := len(o.Routes)
	if cluster := conn.ConnectedClusterName(); !o.embedded() && cluster != "" {
		servers = len(conn.Servers())
		// A worker that starts along with its cluster must not impose its defaults.
		plan.Follow = cluster == broker.ClusterName && plan == store.Plan{}
	} else if servers == 2 && !slices.Contains(o.Routes, o.Cluster) {
		servers++
	}
	if plan.Replicas == 0 && servers >= 3 {
		plan.Replicas = 3
	}
	return plan
}
