package cluster

import (
	"fmt"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trackline/trackline/pipeline/internal/worker"
)

func TestAssignIsEvenAndMovesLeast(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		partitions, nodes := rapid.IntRange(1, 20).Draw(t, "partitions"), rapid.IntRange(1, 6).Draw(t, "nodes")
		view := make(View, nodes)
		for i := range view {
			view[i] = Member{ID: fmt.Sprint(i), Held: map[int]worker.Holding{}}
		}
		for p := range partitions {
			if i := rapid.IntRange(-1, nodes-1).Draw(t, "holder"); i >= 0 {
				view[i].Held[p] = worker.Holding{Epoch: 1}
			}
		}
		owners := view.Assign(partitions)
		shares, kept := map[string]int{}, 0
		for p, id := range owners {
			shares[id]++
			if m := view.Holder(p); m != nil && m.ID == id {
				kept++
			}
		}
		// At best each keeps its plain share, and the odd ones stay with any that hold more.
		mostKept, odd := 0, partitions%nodes
		for _, m := range view {
			if share := shares[m.ID]; share != partitions/nodes && share != (partitions+nodes-1)/nodes {
				t.Fatalf("uneven: %v", owners)
			}
			if mostKept += min(len(m.Held), partitions/nodes); len(m.Held) > partitions/nodes && odd > 0 {
				mostKept, odd = mostKept+1, odd-1
			}
		}
		if kept != mostKept || shares[""] > 0 {
			t.Fatalf("%v keeps %d in place, of a possible %d", owners, kept, mostKept)
		}
	})
}

func TestTheLaterClaimHolds(t *testing.T) {
	view := View{
		{ID: "a", Held: map[int]worker.Holding{0: {Epoch: 5, Active: true}}},
		{ID: "b", Held: map[int]worker.Holding{0: {Epoch: 9}}},
		{ID: "c", Held: map[int]worker.Holding{1: {Epoch: 2}}, Leaving: true, Door: "group"},
	}
	if got := fmt.Sprint(view.Assign(2), view.Doorkeeper().ID, view.ClosingDoor()); got != "[b a]agroup" {
		t.Error(got)
	}
}

func TestRosterBlamesOnlySilenceThatItCouldHear(t *testing.T) {
	self, now := Member{ID: "self"}, time.Now()
	r := NewRoster(self.ID)
	r.Hear(self, now)
	r.Hear(Member{ID: "peer"}, now)
	if now = now.Add(time.Hour); r.Informed(0, now) {
		t.Error("it is informed after an hour of hearing nothing")
	}
	if r.Hear(self, now); len(r.View(self)) != 2 {
		t.Error("its own pause killed the peer")
	}
	for range DeadAfter / BeatInterval {
		now = now.Add(BeatInterval)
		r.Hear(self, now)
	}
	if len(r.View(self)) != 1 {
		t.Error("a silent peer lives on")
	}
}
