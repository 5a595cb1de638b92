package sim

import (
	"math"
	"time"

	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// Clutter lies low and drifts slowly, as weather, birds and waves do.
const (
	clutterElevation = 10 // degrees, at most
	clutterRangeRate = 15 // m/s, standard deviation
)

// A radar is a Radar during a run.
type radar struct {
	Radar
	run  *run
	dice dice
	home *geo.Local // the viewpoint, once known, of a radar that does not move
}

func (r *radar) position(at time.Duration) [3]float64 {
	moved := scale(complex(r.Velocity[0], r.Velocity[1]), at.Seconds())
	return r.run.world.position(complex(r.Position[0], r.Position[1])+moved, r.Position[2])
}

// look returns where a target truly lies from the radar.
func (r *radar) look(t *target, at time.Duration) geo.Polar {
	w, p := r.run.world, r.run.pose(t, at)
	if r.home == nil {
		r.home = new(w.viewpoint(r.position(0)))
	}
	from := *r.home
	if r.moving() {
		from = w.viewpoint(r.position(at))
	}
	return geo.PolarOf(w.offset(&from, p.at, p.alt))
}

// turns returns how many times the antenna has gone round since it first pointed north.
func (r *radar) turns(at time.Duration) float64 { return float64(at-r.Phase) / float64(r.Period) }

func (r *radar) schedule(add func(time.Duration, uint32, int)) {
	// The order is random, so that a plot's place in its scan tells nothing.
	plot := func(at time.Duration, target int) { add(at, uint32(r.dice.pcg.Uint64()), target) }
	detect := func(at time.Duration, i int, t *target) {
		if r.look(t, at).Range <= r.MaxRange && r.dice.chance(r.DetectionProbability) {
			plot(at, i)
		}
	}
	if r.Rotating {
		r.sweep(detect)
		from, length := r.run.from, float64(r.run.to-r.run.from)
		r.clutter(length/float64(r.Period), func(share float64) {
			plot((from + time.Duration(share*length)).Truncate(time.Microsecond), noTarget)
		})
		return
	}
	for at := r.run.firstTick(r.Phase, r.Period); at < r.run.to; at += r.Period {
		for i, t := range r.run.seenBy(r.Name) {
			detect(at, i, t)
		}
		r.clutter(1, func(float64) { plot(at, noTarget) })
	}
}

// sweep calls hit each time that the beam passes a target in the current step.
func (r *radar) sweep(hit func(time.Duration, int, *target)) {
	from, to := r.run.from, r.run.to
	for i, t := range r.run.seenBy(r.Name) {
		a, b := r.look(t, from).Azimuth/360, r.look(t, to).Azimuth/360
		b -= math.Round(b - a)
		// The beam's lead over the target, in turns, is a whole number at a hit.
		first, last := r.turns(from)-a, r.turns(to)-b
		for k := math.Ceil(first); k < last; k++ {
			hit((from + time.Duration((k-first)/(last-first)*float64(to-from))).Truncate(time.Microsecond), i, t)
		}
	}
}

// clutter calls plot at each point, from 0 to 1, of a Poisson process that lasts some scans.
func (r *radar) clutter(scans float64, plot func(share float64)) {
	mean := r.ClutterPerScan * scans
	for sum := r.dice.exponential(); sum < mean; sum += r.dice.exponential() {
		plot(sum / mean)
	}
}

func (r *radar) measure(at time.Duration, t *target, m *tracker.Measurement) bool {
	var p geo.Polar
	var rate float64
	if t == nil {
		p, rate = r.falsePlot(at)
	} else {
		p, rate = r.truePlot(t, at)
	}
	m.Sensor, m.Frame = r.Name, tracker.Polar
	m.Position = [3]float64{p.Range, p.Azimuth - 360*math.Floor(p.Azimuth/360), 0}
	if r.SigmaElevation != 0 {
		m.Has |= tracker.HasVertical
		m.Position[2] = max(-90, min(90, p.Elevation))
	}
	if r.SigmaRangeRate != 0 {
		m.Has |= tracker.HasRangeRate
		m.RangeRate = rate
	}
	if r.moving() {
		m.SensorFrame, m.SensorPosition = r.run.world.frame, r.position(at)
	}
	return false
}

func (r *radar) truePlot(t *target, at time.Duration) (p geo.Polar, rangeRate float64) {
	p = r.look(t, at)
	e := r.dice.normals()
	p.Range = math.Abs(p.Range + r.BiasRange + r.SigmaRange*real(e))
	p.Azimuth += r.BiasAzimuth + r.SigmaAzimuth*imag(e)
	if r.SigmaElevation == 0 && r.SigmaRangeRate == 0 {
		return p, 0
	}
	const h = 5 * time.Millisecond
	e = r.dice.normals()
	p.Elevation += r.SigmaElevation * real(e)
	return p, (r.look(t, at+h).Range-r.look(t, at-h).Range)/(2*h.Seconds()) + r.SigmaRangeRate*imag(e)
}

func (r *radar) falsePlot(at time.Duration) (p geo.Polar, rangeRate float64) {
	d := &r.dice
	p = geo.Polar{Range: r.MaxRange * math.Sqrt(d.uniform()), Azimuth: 360 * d.uniform(), Elevation: clutterElevation * d.uniform()}
	if r.Rotating {
		p.Azimuth = 360 * r.turns(at)
	}
	sin, cos := math.Sincos(p.Azimuth * math.Pi / 180)
	return p, clutterRangeRate*real(d.normals()) - r.Velocity[0]*sin - r.Velocity[1]*cos
}
