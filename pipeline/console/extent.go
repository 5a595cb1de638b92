package console

import (
	"cmp"
	"context"
	"math"
	"net/url"
	"slices"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// extentSample is how many tracks stand for all of a frame's.
const extentSample = 500

// An extent is the part of one frame that is worth looking at.
type extent struct {
	Frame  string `json:"frame"`
	Tracks int    `json:"tracks"`
	Box    bounds `json:"box"`
}

// bounds are west, south, east and north. Longitudes run on past ±180, so west
// is never above east.
type bounds [4]float64

func (b bounds) with(o bounds) bounds {
	return bounds{min(b[0], o[0]), min(b[1], o[1]), max(b[2], o[2]), max(b[3], o[3])}
}

func (b bounds) size() float64 { return max(b[2]-b[0], b[3]-b[1]) }

// extents answers with each frame that has tracks or radars, the fullest first.
func (c *console) extents(ctx context.Context, _ url.Values) (reply, error) {
	all, cfg := []extent{}, c.config(ctx)
	for _, frame := range []tracker.Frame{tracker.Geodetic, tracker.Flat} {
		page, err := c.system.Query(ctx, pipeline.Query{Box: everywhere(frame), Sample: true, Limit: extentSample})
		if err != nil {
			return reply{}, err
		}
		if box, ok := frameAround(frame, page.Tracks, sites(cfg, frame, nil)); ok {
			all = append(all, extent{frameNames[frame], page.Total, box})
		}
	}
	slices.SortStableFunc(all, func(a, b extent) int { return cmp.Compare(b.Tracks, a.Tracks) })
	return jsonReply(all)
}

// everywhere returns the box that holds all of a frame.
func everywhere(frame tracker.Frame) pipeline.Box {
	const far = 1e300
	return pipeline.Box{Frame: frame, Min: [2]float64{-far, -far}, Max: [2]float64{far, far}}
}

// frameAround returns a box about the tracks, which takes in the cover of each
// radar unless that would dwarf them.
func frameAround(frame tracker.Frame, tracks []tracker.Update, radars []site) (box bounds, ok bool) {
	var points []fix
	for i := range tracks {
		points = append(points, newFix(frame, tracks[i].Position, 0))
	}
	if len(points) == 0 {
		for _, r := range radars {
			points = append(points, fix{r.X, r.Y})
		}
	}
	if len(points) == 0 {
		return box, false
	}
	if frame == tracker.Geodetic {
		unwrap(points)
	}
	points = withoutStrays(points)
	for i, p := range points {
		if point := (bounds{p[0], p[1], p[0], p[1]}); i == 0 {
			box = point
		} else {
			box = box.with(point)
		}
	}
	traffic := box.size()
	for _, r := range radars {
		if wider := box.with(cover(frame, r, box[0])); len(tracks) == 0 || wider.size() < 3*traffic {
			box = wider
		}
	}
	return box, true
}

// cover returns the box of a radar's range, on the turn of the Earth nearest to a longitude.
func cover(frame tracker.Frame, r site, near float64) bounds {
	dx, dy := r.Range, r.Range
	if frame == tracker.Geodetic {
		dy = r.Range / geo.SemiMajorAxis * 180 / math.Pi
		dx, r.X = min(180, dy/math.Cos(r.Y*math.Pi/180)), near+math.Remainder(r.X-near, 360)
	}
	return bounds{r.X - dx, r.Y - dy, r.X + dx, r.Y + dy}
}

// unwrap adds 360 to some longitudes, so that the widest gap between them lies outside their span.
func unwrap(points []fix) {
	slices.SortFunc(points, func(a, b fix) int { return cmp.Compare(a[0], b[0]) })
	west, widest := 0, points[0][0]+360-points[len(points)-1][0]
	for i := 1; i < len(points); i++ {
		if gap := points[i][0] - points[i-1][0]; gap > widest {
			west, widest = i, gap
		}
	}
	for i := range west {
		points[i][0] += 360
	}
}

// withoutStrays leaves out the few points that are ten times as far from the
// middle as nine in ten are: one wild fix must not shrink a harbour to a dot.
func withoutStrays(points []fix) []fix {
	var middle fix
	for axis := range 2 {
		slices.SortFunc(points, func(a, b fix) int { return cmp.Compare(a[axis], b[axis]) })
		middle[axis] = points[len(points)/2][axis]
	}
	distance := func(p fix) float64 { return math.Hypot(p[0]-middle[0], p[1]-middle[1]) }
	slices.SortFunc(points, func(a, b fix) int { return cmp.Compare(distance(a), distance(b)) })
	limit := 10 * distance(points[len(points)*9/10])
	return slices.DeleteFunc(points, func(p fix) bool { return distance(p) > limit })
}
