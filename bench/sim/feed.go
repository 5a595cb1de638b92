package sim

import (
	"math"
	"math/cmplx"
	"time"

	"github.com/trackline/trackline/tracker"
)

// A feed is a Feed during a run.
type feed struct {
	Feed
	run  *run
	dice dice
	salt uint64 // of the targets' phases
}

func (f *feed) schedule(add func(time.Duration, uint32, int)) {
	for i := range f.run.seenBy(f.Name) {
		h := mix(f.salt + uint64(i))
		var phase time.Duration
		if !f.Together {
			phase = time.Duration(h % uint64(f.Period)).Truncate(time.Millisecond)
		}
		for at := f.run.firstTick(phase, f.Period); at < f.run.to; at += f.Period {
			if !f.dice.chance(f.Misses) {
				add(at, uint32(h>>32), i)
			}
		}
	}
}

func (f *feed) measure(at time.Duration, t *target, m *tracker.Measurement) (outlier bool) {
	w, d, p := f.run.world, &f.dice, f.run.pose(t, at)
	m.ID, m.Label, m.Sensor, m.Frame = t.id, t.label, f.Name, w.frame
	noise := scale(d.normals(), f.Sigma)
	if outlier = d.chance(f.Outliers); outlier {
		noise += scale(d.direction(), d.in(f.OutlierSize))
	}
	alt := 0.0
	if f.SigmaVertical != 0 {
		m.Has |= tracker.HasVertical
		alt = p.alt + f.SigmaVertical*real(d.normals())
	}
	m.Position = w.displace(w.position(p.at, alt), noise)
	if f.SigmaVelocity != 0 {
		_, velocity := w.state(p)
		v := complex(velocity[0], velocity[1]) + scale(d.normals(), f.SigmaVelocity)
		m.Has |= tracker.HasSpeed | tracker.HasCourse
		m.Speed, m.Course = cmplx.Abs(v), math.Mod(450-cmplx.Phase(v)*180/math.Pi, 360)
	}
	return outlier
}
