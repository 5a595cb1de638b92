package radar

import (
	"cmp"
	"math"
	"slices"
)

// setClutter gives each plot the density of false plots and new targets where it lies.
func (a *Area) setClutter(w *workspace) {
	s := w.sensor
	density, stated := s.ClutterDensity, s.statedClutter()
	if s.MaxRange > 0 && stated > 0 {
		density = (stated + w.newTargets(stated)) / (math.Pi * square(s.MaxRange))
	}
	if density == 0 && len(w.plots) > 0 {
		s.clutter.divide()
	}
	for j := range w.plots {
		p, f := &w.plots[j], &w.fates[j]
		scale := a.plane.scale(p.X, p.Y)
		if f.clutter = density / square(scale); density == 0 {
			// No patch is smaller than the first gate of a track, or a target's own plots would hide it.
			side := 2*a.settings.TopSpeed*scale*float64(s.period)/1e9 + 10*math.Sqrt(p.XX+p.YY)
			f.clutter = s.clutter.density(p.X, p.Y, side, math.Pi*square(s.MaxRange*scale))
		}
		f.crowding = s.tally.crowding(p, a.settings.TopSpeed)
		f.clutter *= f.crowding
	}
}

// A clutterMap estimates the density of plots that no track explains, from a
// sample of the recent ones. It halves the sample at its median again and again,
// so that patches are small where clutter is thick, and one wild plot spoils only its own.
type clutterMap struct {
	samples    []sample // oldest first
	scans      float64  // seen in all
	scansAtCut float64  // seen before the oldest sample's
	last       int64    // the start of the last scan

	// These follow from the samples.
	sorted  []sample
	patches []patch // a binary tree: patch i is split into 2i+1 and 2i+2
}

type sample struct {
	at     [2]float64
	weight float64 // how many plots it stands for
	scans  float64 // seen when it was taken
}

type patch struct {
	min, max [2]float64
	weight   float64
	axis     int // on which it is split, or none
	cut      float64
}

const (
	maxSamples     = 512
	samplesPerScan = 128
	patchSamples   = 24 // the most in a patch that is not split
	maxPatches     = 4 * maxSamples / patchSamples
)

// add samples a scan's unexplained plots.
func (c *clutterMap) add(w *workspace, scans float64) {
	c.scans, c.last = c.scans+scans, w.sensor.start
	n := 0
	for j := range w.fates {
		if w.fates[j].taken < 0.5 {
			n++
		}
	}
	stride := (n + samplesPerScan - 1) / samplesPerScan
	for j := range w.fates {
		if w.fates[j].taken < 0.5 {
			if n--; n%stride == 0 {
				c.samples = append(c.samples, sample{[2]float64{w.plots[j].X, w.plots[j].Y}, float64(stride), c.scans})
			}
		}
	}
	c.scansAtCut = max(c.scansAtCut, c.scans-memoryScans)
	if excess := len(c.samples) - maxSamples; excess > 0 {
		c.scansAtCut = max(c.scansAtCut, c.samples[excess-1].scans)
	}
	c.samples = slices.DeleteFunc(c.samples, func(s sample) bool { return s.scans <= c.scansAtCut })
}

// divide builds the patches.
func (c *clutterMap) divide() {
	c.sorted, c.patches = append(c.sorted[:0], c.samples...), sized(c.patches, maxPatches)
	all := emptyPatch()
	for _, s := range c.sorted {
		all.include(s.at)
	}
	c.split(0, all, c.sorted)
}

func emptyPatch() patch {
	return patch{min: [2]float64{math.Inf(1), math.Inf(1)}, max: [2]float64{math.Inf(-1), math.Inf(-1)}}
}

func (p *patch) include(at [2]float64) {
	p.min, p.max = [2]float64{min(p.min[0], at[0]), min(p.min[1], at[1])}, [2]float64{max(p.max[0], at[0]), max(p.max[1], at[1])}
}

func (c *clutterMap) split(i int, p patch, samples []sample) {
	p.axis, p.weight = none, 0
	if len(samples) <= patchSamples {
		for _, s := range samples {
			p.weight += s.weight
		}
		c.patches[i] = p
		return
	}
	if p.axis = 0; p.max[1]-p.min[1] > p.max[0]-p.min[0] {
		p.axis = 1
	}
	slices.SortFunc(samples, func(s, o sample) int { return cmp.Compare(s.at[p.axis], o.at[p.axis]) })
	half := len(samples) / 2
	p.cut = (samples[half-1].at[p.axis] + samples[half].at[p.axis]) / 2
	c.patches[i] = p
	low, high := p, p
	low.max[p.axis], high.min[p.axis] = p.cut, p.cut
	c.split(2*i+1, low, samples[:half])
	c.split(2*i+2, high, samples[half:])
}

// density returns the plots for each unit of area and scan at (x, y), from a
// patch with sides of at least side. A sample too small to split is spread over
// the area of cover, if that is known.
func (c *clutterMap) density(x, y, side, cover float64) float64 {
	at, i := [2]float64{x, y}, 0
	for c.patches[i].axis != none {
		p := &c.patches[i]
		if i = 2*i + 1; at[p.axis] > p.cut {
			i++
		}
	}
	p := c.patches[i]
	p.include(at)
	area := max(p.max[0]-p.min[0], side) * max(p.max[1]-p.min[1], side)
	if i == 0 {
		area = max(area, cover)
	}
	return (p.weight + 0.5) / (max(c.scans-c.scansAtCut, 0.5) * area)
}
