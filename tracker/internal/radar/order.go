package radar

import (
	"cmp"
	"math"
	"slices"
)

// order puts the plots of a scan along a Z-shaped curve through their first two
// coordinates. The order in which they came then makes no difference, repeats
// lie side by side, and so do neighbours in space, along with the tracks that
// they start, which keeps a large scan in the caches.
type order struct {
	keys     []uint64 // the place on the curve, then the index
	arranged []Report
}

// arrange returns a copy of plots in that order, which lasts until the next call.
func (o *order) arrange(plots []Report) []Report {
	box := emptyPatch()
	for i := range plots {
		box.include([2]float64(plots[i].Position[:2]))
	}
	o.keys, o.arranged = sized(o.keys, len(plots)), sized(o.arranged, len(plots))
	for i := range plots {
		var place uint64
		for axis, v := range plots[i].Position[:2] {
			place |= everyOtherBit(uint16((v-box.min[axis])/(box.max[axis]-box.min[axis]+1e-9)*math.MaxUint16)) << axis
		}
		o.keys[i] = place<<32 | uint64(i)
	}
	slices.Sort(o.keys)
	for i, end := 0, 1; i < len(o.keys); i, end = end, end+1 {
		for end < len(o.keys) && o.keys[end]>>32 == o.keys[i]>>32 {
			end++
		}
		if end-i > 1 {
			slices.SortFunc(o.keys[i:end], func(p, q uint64) int {
				return cmp.Or(comparePlots(&plots[uint32(p)], &plots[uint32(q)]), cmp.Compare(p, q))
			})
		}
	}
	for i, key := range o.keys {
		o.arranged[i] = plots[uint32(key)]
	}
	return o.arranged
}

// everyOtherBit moves bit k of n to bit 2k.
func everyOtherBit(n uint16) uint64 {
	v := uint64(n)
	v = (v | v<<8) & 0x00ff00ff
	v = (v | v<<4) & 0x0f0f0f0f
	v = (v | v<<2) & 0x33333333
	return (v | v<<1) & 0x55555555
}

func comparePlots(p, q *Report) int {
	if c := slices.Compare(p.Position[:], q.Position[:]); c != 0 {
		return c
	}
	return cmp.Or(cmp.Compare(p.Rate, q.Rate), cmp.Compare(p.Time, q.Time))
}
