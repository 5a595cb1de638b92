// Package cluster decides which node should own each partition, and which
// should serve the door. Its decisions are only advice: safety rests on the
// fenced output logs, so nodes may disagree for a while and no harm comes of it.
package cluster

import (
	"cmp"
	"slices"

	"github.com/trackline/trackline/pipeline/internal/worker"
)

// A Member is what a node says of itself in each heartbeat.
type Member struct {
	ID      string                 `json:"id"` // new at each start
	Name    string                 `json:"name"`
	Held    map[int]worker.Holding `json:"held,omitempty"` // by partition
	Door    string                 `json:"door,omitempty"` // its queue group, if it serves the door
	Leaving bool                   `json:"leaving,omitempty"`
	Gone    bool                   `json:"gone,omitempty"` // its last word
}

// A View is the live members, in order of ID.
type View []Member

// Holder returns the member with the latest claim of a partition, or nil.
func (v View) Holder(partition int) *Member {
	var best *Member
	for i := range v {
		if h, ok := v[i].Held[partition]; ok && (best == nil || h.Epoch > best.Held[partition].Epoch) {
			best = &v[i]
		}
	}
	return best
}

// Assign returns the ID of the member that should own each partition: as many
// each as can be, with as few moves as can be. If all are leaving they are empty.
func (v View) Assign(partitions int) []string {
	owners := make([]string, partitions)
	held := map[string][]int{}
	for p := range owners {
		if m := v.Holder(p); m != nil {
			held[m.ID] = append(held[m.ID], p)
		}
	}
	staying := slices.DeleteFunc(slices.Clone(v), func(m Member) bool { return m.Leaving })
	// Those that hold most get the odd ones.
	slices.SortStableFunc(staying, func(a, b Member) int { return cmp.Compare(len(held[b.ID]), len(held[a.ID])) })
	wants := map[string]int{}
	for i, m := range staying {
		share := (partitions + len(staying) - 1 - i) / len(staying)
		kept := held[m.ID][:min(share, len(held[m.ID]))]
		for _, p := range kept {
			owners[p] = m.ID
		}
		wants[m.ID] = share - len(kept)
	}
	p := 0
	for _, m := range v {
		for ; wants[m.ID] > 0; p++ {
			if owners[p] == "" {
				owners[p] = m.ID
				wants[m.ID]--
			}
		}
	}
	return owners
}

// Doorkeeper returns the member that should serve the door, or nil if all are
// leaving. The door moves only when its keeper goes.
func (v View) Doorkeeper() *Member {
	var best *Member
	for i := range v {
		if m := &v[i]; !m.Leaving && (best == nil || best.Door == "" && m.Door != "") {
			best = m
		}
	}
	return best
}

// ClosingDoor returns the queue group of a door that a leaving member still has open, or "".
func (v View) ClosingDoor() string {
	for _, m := range v {
		if m.Leaving && m.Door != "" {
			return m.Door
		}
	}
	return ""
}
