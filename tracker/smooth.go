package tracker

import "github.com/trackline/trackline/tracker/internal/filter"

// Smooth runs measurements, in order of time, through a tracker with these
// settings and returns its updates with each state replaced by the estimate
// from all of that track's measurements, earlier and later. Memory grows with len(ms).
//
// end is when the recording ends. A reset breaks a track into parts that are
// smoothed apart. Under "model: cv" the result is exactly that of the
// Rauch-Tung-Striebel smoother.
func Smooth(cfg Config, ms []Measurement, end int64) (*Output, Stats, error) {
	wanted := cfg.Output.Covariance
	cfg.Output.Covariance = true // it is all that an area's tracks tell of themselves
	t, err := New(cfg)
	if err != nil {
		return nil, Stats{}, err
	}
	out := new(Output)
	traces := map[int]trace{} // by update
	t.trace = func(k track, f *filter.Fix, outlier bool) {
		tr := trace{moving: k.Moving}
		if !outlier {
			tr.fix = new(*f)
		}
		if t.model.Kind == filter.CA {
			tr.whole = new(t.model.Gaussian(k.Track))
		}
		traces[len(out.Updates)-1] = tr
	}
	t.Process(Arrival{Recording: 1}, ms, out)
	t.End(Arrival{Recording: 1, Time: end}, out)

	var path []filter.Moment
	for _, part := range unbroken(out.Updates) {
		path = path[:0]
		for n, i := range part {
			tr, identified := traces[i]
			tr.moving = tr.moving || !identified
			path = append(path, tr.moment(&out.Updates[i], out.Updates[part[max(n-1, 0)]].Time))
		}
		if _, identified := traces[part[0]]; identified {
			t.model.Smooth(path)
		} else {
			t.model.SmoothEstimates(path)
		}
		for n, i := range part {
			out.Updates[i].take(&path[n])
		}
	}
	for i := range out.Updates {
		if !wanted {
			out.Updates[i].Covariance = nil
		}
	}
	return out, t.Stats(), nil
}

// A trace is what smoothing needs of an identified track's step beside its update.
type trace struct {
	fix    *filter.Fix
	whole  *filter.Gaussian // if the model has more states than an update shows
	moving bool
}

// unbroken returns the indexes of each run of one track's updates between
// resets. It leaves out the deleted ones, which have nothing later to learn from.
func unbroken(updates []Update) [][]int {
	var parts [][]int
	open := map[string]int{}
	for i := range updates {
		u := &updates[i]
		if u.Status == Deleted {
			delete(open, u.Track)
			continue
		}
		p, ok := open[u.Track]
		if !ok || u.Gate == GateReset {
			p, parts = len(parts), append(parts, nil)
			open[u.Track] = p
		}
		parts[p] = append(parts[p], i)
	}
	return parts
}

// moment returns u for the smoother. before is the time of the update before it.
func (tr trace) moment(u *Update, before int64) filter.Moment {
	s := filter.Moment{Dt: seconds(u.Time - before), At: [2]float64(u.Position[:]),
		Geodetic: u.Frame == Geodetic, Vertical: u.HasVertical, Moving: tr.moving, Fix: tr.fix}
	if tr.whole != nil {
		s.Gaussian = *tr.whole
		return s
	}
	s.X[2] = u.Position[2]
	copy(s.X[3:], u.Velocity[:])
	covariance := u.Covariance
	for i := range 6 {
		for j := range i + 1 {
			s.P[i][j], s.P[j][i], covariance = covariance[0], covariance[0], covariance[1:]
		}
	}
	return s
}

// take sets u's estimate to the smoothed one.
func (u *Update) take(s *filter.Moment) {
	u.Position, u.Velocity = [3]float64{s.At[0], s.At[1], s.X[2]}, [3]float64(s.X[3:])
	u.Ellipse = [3]float64{s.P[0][0], s.P[1][0], s.P[1][1]}
	u.Covariance = packCovariance(&s.Gaussian, u.Covariance)
}
