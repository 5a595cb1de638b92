package fleet

import (
	"strconv"
	"testing"
)

func TestEachRoundHasEveryTargetOnceInANewOrder(t *testing.T) {
	for _, n := range []int{1, 2, 8, 1000, 1025, 20_000} {
		f := Fleet{Targets: n}
		placeBefore := make([]int, n)
		for round := range 3 {
			place, near, last := make([]int, n), 0, 0
			for i, m := range f.Next(n, 0, 1) {
				target, err := strconv.Atoi(m.ID)
				if err != nil || m.Validate() != nil || place[target] != 0 {
					t.Fatalf("%d targets: fix %+v is invalid or a repeat", n, m)
				}
				place[target] = i + 1
				if gap := placeBefore[target] - last; gap >= -4 && gap <= 4 {
					near++
				}
				last = placeBefore[target]
			}
			// By chance, about 8 neighbours of one round are near in the next.
			if round > 0 && near > 40 {
				t.Errorf("%d targets: %d follow the order of the round before", n, near)
			}
			placeBefore = place
		}
	}
}
