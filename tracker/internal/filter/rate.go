package filter

import "math"

// useRate updates t with a fix's range rate, by the extended Kalman filter about
// the estimate x, which already has the fix's position. That lies at point in the
// plane, where true east is east. A rate outside the gate is passed over.
func (m *Model) useRate(t Track, f *Fix, x *Gaussian, point [2]float64, east axes, r *Result) {
	var sight [3]float64
	sight[0], sight[1] = east.inverse().turn(f.Offset[0], f.Offset[1])
	sight[0], sight[1], sight[up] = sight[0]+x.X[0]-point[0], sight[1]+x.X[1]-point[1], f.Offset[up]
	distance := math.Sqrt(sight[0]*sight[0] + sight[1]*sight[1] + sight[up]*sight[up])
	if !(distance > 0) {
		return
	}
	var h [States]float64
	expected := 0.0
	for axis := range 3 {
		h[velocity+axis] = sight[axis] / distance
		expected += h[velocity+axis] * x.X[velocity+axis]
	}
	for axis := range 2 {
		h[axis] = (x.X[velocity+axis] - expected*h[velocity+axis]) / distance
	}
	variance := f.RateVariance
	if m.Kind == Auto { // the horizontal modes know nothing of the climb
		variance += h[velocity+up] * h[velocity+up] * x.P[velocity+up][velocity+up]
		h[velocity+up] = 0
	}
	z := f.Rate - expected + dot(&h, &x.X)

	least := math.Inf(1)
	for _, b := range (*m.layout(t))[0].modes {
		mode := b.load(t)
		nis, _ := mode.observe(&h, z, variance)
		least = min(least, nis)
	}
	if !(least <= m.Gates[1]) {
		return
	}
	var costs [4]float64
	m.eachMode(t, func(mode int, own *Gaussian) {
		nis, s := own.observe(&h, z, variance)
		costs[mode] = nis + math.Log(s)
	})
	m.reweigh(t, &costs)
	nis, s := x.observe(&h, z, variance)
	r.NIS, r.Information, r.Dimension = r.NIS+nis, r.Information+math.Log(s/variance)/2, r.Dimension+1
}
