package radar

// height is a constant-velocity filter on a track's altitude. Targets climb and
// turn independently, and most radars measure no height, so it stands apart.
type height struct {
	known      bool
	time       int64
	z, v       float64
	zz, zv, vv float64
}

// climbSigma is the deviation in m/s of a climb rate that has not been measured.
func (s *Settings) climbSigma() float64 { return s.TopSpeed / 15 }

// climbNoise is the spectral density of vertical acceleration.
func (s *Settings) climbNoise() float64 {
	if s.Only != 0 {
		return s.ProcessNoise
	}
	return square(s.acceleration()) / 100
}

// at returns h moved to another time, earlier or later.
func (h height) at(time int64, noise float64) height {
	dt := seconds(h.time, time)
	q := noise * max(dt, -dt)
	h.time, h.z = time, h.z+h.v*dt
	h.zz += dt * (2*h.zv + dt*(h.vv+q/3))
	h.zv += dt * (h.vv + q/2)
	h.vv += q
	return h
}

func (h *height) innovation(p *plot, noise float64) (residual, variance float64) {
	then := h.at(p.time, noise)
	return p.z - then.z, then.zz + p.zVar
}

// update takes in p's height, if it has one.
func (h *height) update(p *plot, s *Settings) {
	switch {
	case p.zVar == 0:
		return
	case !h.known:
		*h = height{known: true, time: p.time, z: p.z, zz: p.zVar, vv: square(s.climbSigma())}
		return
	}
	*h = h.at(max(h.time, p.time), s.climbNoise())
	lag := seconds(h.time, p.time) // not zero for a plot that others have overtaken
	residual, variance := h.innovation(p, s.climbNoise())
	cz, cv := h.zz+lag*h.zv, h.zv+lag*h.vv
	h.z, h.v = h.z+cz/variance*residual, h.v+cv/variance*residual
	h.zz, h.zv, h.vv = max(h.zz-cz*cz/variance, leastVariance), h.zv-cz*cv/variance, max(h.vv-cv*cv/variance, 0)
}
