package tracker

// Smooth runs measurements, in order of time, through a tracker with these
// settings and returns its updates with each state replaced by the estimate
// from all of that track's measurements, earlier and later. Memory grows with len(ms).
func Smooth(cfg Config, ms []Measurement, end int64) (*Output, Stats, error) {
	t, err := New(cfg)
	if err != nil {
		return nil, Stats{}, err
	}
	var out Output
	t.Process(Arrival{Recording: 1}, ms, &out)
	t.End(Arrival{Recording: 1, Time: end}, &out)
	return &out, t.Stats(), nil
}
