package radar

import (
	"cmp"
	"math"

	"github.com/trackline/trackline/gating"
	"github.com/trackline/trackline/tracker/geo"
	"github.com/trackline/trackline/tracker/internal/radar/kernel"
)

// A plot is a report in the area's plane.
type plot struct {
	gating.Ellipse
	time    int64
	z, zVar float64 // zVar is zero where height is not measured

	sight         [2]float64 // the range rate is this times the velocity
	rate, rateVar float64    // less the sensor's own motion; rateVar is zero where it is not measured
}

// A viewpoint is what a track knows that bears on where a polar report lies.
type viewpoint struct {
	hasHeight bool // the target is at z, which turns slant range into ground range
	z, zVar   float64
	// surveyed says that the track's position owes little to the radar, so that
	// what is not yet known of the radar's bias counts as error.
	surveyed bool
}

const (
	// leastVariance keeps a covariance invertible: a millimetre, squared.
	leastVariance = 1e-6
	// mostVariance is that of an error too large to track by: 10,000 km, squared.
	mostVariance = 1e14
)

// locate returns r in the plane, and whether it can be tracked there.
func (a *Area) locate(s *sensor, r *Report, from viewpoint) (plot, bool) {
	p := plot{time: r.Time}
	position, c, frame := r.Position, geo.Covariance{}, (*geo.Local)(nil)
	if r.Polar {
		position, c, frame = a.convert(s, r, from, &p)
	} else {
		sigma := cmp.Or(r.Sigma, s.Sigma)
		c[0], c[2], c[5] = square(sigma), square(sigma), square(cmp.Or(s.SigmaVertical, sigma))
		if !r.HasVertical {
			position[2] = 0
		}
	}
	p.X, p.Y = position[0], position[1]
	horizontal := symmetric(c[0], c[1], c[2])
	if a.plane.geodetic {
		at := geo.NewLocal(position)
		if frame != nil {
			c = c.Turn(frame, &at)
		}
		var steps matrix
		p.X, p.Y, steps = a.plane.project(&at)
		horizontal = steps.sandwich(symmetric(c[0], c[1], c[2]))
	}
	floor := leastVariance + 1e-10*horizontal.trace()
	p.XX, p.XY, p.YY = horizontal[0]+floor, horizontal[1], horizontal[3]+floor
	if r.HasVertical {
		p.z, p.zVar = position[2], c[5]+leastVariance
	}
	if p.rateVar > 0 {
		a.aim(s, &p)
	}
	return p, p.XX+p.YY+p.zVar < mostVariance && a.plane.scale(p.X, p.Y) < maxScale
}

// convert returns the position of a polar report in its own frame, with its
// covariance on the axes of the sensor, and those axes if they are geodetic.
// It sets the parts of p's range rate that depend on the elevation.
func (a *Area) convert(s *sensor, r *Report, from viewpoint, p *plot) ([3]float64, geo.Covariance, *geo.Local) {
	var frame *geo.Local
	if r.Geodetic {
		frame = s.frameAt(r.Site)
	}
	seen, sigma := s.bias.apply(s, r, from.surveyed)
	if !r.HasVertical {
		from.elevate(&seen, &sigma, r.Site[2], frame)
	}
	offset, c := seen.Offset(sigma)
	if r.HasRate && s.site.hasVelocity {
		sin, cos := math.Sincos(seen.Elevation * radian)
		p.sight[0], p.rate = cos, r.Rate
		p.rateVar = square(s.SigmaRate) + square(sin*a.settings.climbSigma()) + leastVariance
	}
	if frame != nil {
		return frame.ToGeodetic(offset), c, frame
	}
	return [3]float64{r.Site[0] + offset[0], r.Site[1] + offset[1], r.Site[2] + offset[2]}, c, nil
}

// elevate supplies the elevation of a report that has none, from a sensor at
// this height. With no better knowledge, the target is at that height too.
func (v viewpoint) elevate(seen, sigma *geo.Polar, siteHeight float64, frame *geo.Local) {
	if !v.hasHeight {
		v.z = siteHeight
	}
	if seen.Elevation = geo.FlatElevation(seen.Range, v.z-siteHeight); frame != nil {
		seen.Elevation = frame.Elevation(seen.Range, seen.Azimuth, v.z)
	}
	// At a fixed height, errors of range and height move the target along the
	// ground by more the more steeply it is seen. Overhead, the arc bounds that.
	cos2 := max(square(math.Cos(seen.Elevation*radian)), min(1, sigma.Range/(seen.Range+1)))
	sigma.Range /= cos2
	sigma.Elevation = min(math.Sqrt(v.zVar/cos2)/(seen.Range+1)/radian, 30)
}

// aim turns p's line of sight, which so far is a length, to its bearing from the sensor.
func (a *Area) aim(s *sensor, p *plot) {
	dt := seconds(s.site.time, p.time)
	dx, dy := p.X-s.site.x-s.site.vx*dt, p.Y-s.site.y-s.site.vy*dt
	k := p.sight[0] / (math.Sqrt(dx*dx+dy*dy+leastVariance) * a.plane.scale(p.X, p.Y))
	p.sight = [2]float64{k * dx, k * dy}
	p.rate += p.sight[0]*s.site.vx + p.sight[1]*s.site.vy
}

// load puts p in one lane, for a track whose state is at this time. crossVar is
// the variance that an error in azimuth adds to the range rate.
func (p *plot) load(into *kernel.Plot, lane int, stateTime int64, crossVar float64) {
	into.Lag[lane] = seconds(stateTime, p.time)
	into.Z[0][lane], into.Z[1][lane] = p.X, p.Y
	into.R[0][lane], into.R[1][lane], into.R[2][lane] = p.XX, p.XY, p.YY
	into.Sight[0][lane], into.Sight[1][lane] = p.sight[0], p.sight[1]
	into.Rate[lane], into.RateVar[lane] = p.rate, 0
	if p.rateVar > 0 {
		into.RateVar[lane] = p.rateVar + crossVar
	}
}

// fit returns how p suited the track in one lane, whose height is h, with the least
// NIS of any mode and the density. That NIS is NaN if the arithmetic has failed.
func (p *plot) fit(fits *kernel.Fit, lane int, h *height, climbNoise float64) (f Fit, least, density float64) {
	f = Fit{2, fits.NIS[lane], fits.Information[lane]}
	least, density = fits.Least[lane], fits.Density[lane]
	if p.rateVar > 0 {
		f.Dimension++
	}
	if p.zVar > 0 && h.known {
		residual, variance := h.innovation(p, climbNoise)
		nis := residual * residual / variance
		f = Fit{f.Dimension + 1, f.NIS + nis, f.Information + math.Log(variance/p.zVar)/2}
		// False plots are taken to spread over ten deviations of height.
		least, density = least+nis, density*10*math.Exp(-nis/2)/math.Sqrt(2*math.Pi)
	}
	if sum := f.NIS + f.Information + density; sum-sum != 0 {
		return Fit{}, math.NaN(), 0
	}
	return f, least, density
}
