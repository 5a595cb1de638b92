package node

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/trackline/trackline/pipeline/internal/store"
)

// provision makes the logs if they are missing, and puts the node's configuration in force if it is new.
func (n *Node) provision(ctx context.Context, s store.Store) error {
	o := &n.options
	plan := store.Plan{Partitions: o.Partitions, Replicas: o.Replicas, Bytes: o.Storage}
	if plan.Replicas == 0 && (len(o.Routes) >= 3 || len(o.Routes) == 2 && !slices.Contains(o.Routes, o.Cluster) ||
		!o.embedded() && s.Conn.ConnectedClusterName() != "" && len(s.Conn.Servers()) >= 3) {
		plan.Replicas = 3
	}
	layout, err := s.Provision(ctx, plan, n.waiting)
	if err != nil {
		return err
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
