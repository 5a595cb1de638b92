package picture

import (
	"math"
	"slices"
)

// A box is a rectangle of points.
type box struct{ min, max point }

var emptyBox = box{point{math.Inf(1), math.Inf(1)}, point{math.Inf(-1), math.Inf(-1)}}

func (b *box) include(p point) {
	b.min, b.max = point{min(b.min.x, p.x), min(b.min.y, p.y)}, point{max(b.max.x, p.x), max(b.max.y, p.y)}
}

func (b box) contains(p point) bool {
	return p.x >= b.min.x && p.x <= b.max.x && p.y >= b.min.y && p.y <= b.max.y
}

func (b box) size() point   { return point{b.max.x - b.min.x, b.max.y - b.min.y} }
func (b box) centre() point { return point{(b.min.x + b.max.x) / 2, (b.min.y + b.max.y) / 2} }

// resized returns the box of this size with b's centre.
func (b box) resized(size point) box {
	c := b.centre()
	return box{point{c.x - size.x/2, c.y - size.y/2}, point{c.x + size.x/2, c.y + size.y/2}}
}

// bounds returns what is worth showing: the tracks, and the measurements near
// them. One wild fix must not shrink the rest to a dot.
func (s *scene) bounds() box {
	b := emptyBox
	for _, l := range s.tracks.all {
		if l.measured > 1 {
			b.include(l.end)
			for _, p := range l.points {
				b.include(p)
			}
		}
	}
	reach := 1.5 * max(b.size().x, b.size().y)
	near, all := b.resized(point{reach, reach}), !(reach > 0)
	for _, p := range slices.Concat(s.raw.points, s.rejected.points) {
		if all || near.contains(p) {
			b.include(p)
		}
	}
	if b == emptyBox {
		return box{}
	}
	return b
}

// unwrap moves longitudes by whole turns to lie around their circular mean, so
// that a scene across longitude 180 is in one piece.
func (s *scene) unwrap() {
	var east, north float64
	for _, p := range s.raw.points {
		sin, cos := math.Sincos(p.x * math.Pi / 180)
		east, north = east+sin, north+cos
	}
	middle := math.Atan2(east, north) * 180 / math.Pi
	move := func(points []point) {
		for i := range points {
			points[i].x = middle + math.Remainder(points[i].x-middle, 360)
		}
	}
	move(s.raw.points)
	move(s.rejected.points)
	for _, l := range s.tracks.all {
		move(l.points)
		l.end.x = middle + math.Remainder(l.end.x-middle, 360)
	}
}
