package tuning

import (
	"cmp"
	"context"
	"strconv"

	"github.com/trackline/trackline/cmd/trackline/internal/recording"
	"github.com/trackline/trackline/tracker"
)

const (
	// sampleSize measurements fix the process noise, the harder one, to a few percent.
	sampleSize = 30_000
	// stretchSize is how many consecutive measurements of a target are taken or
	// left together: enough for a filter to settle.
	stretchSize = 250
)

// data is measurements in order of time, cut into stretches that are tracked
// apart. A measurement's ID is the number of its stretch.
type data struct {
	ms        []tracker.Measurement
	stretches [][]int // indexes into ms
	// frozen marks a position that repeats the one before exactly, as a parked
	// receiver's does. It would say that there is no noise.
	frozen []bool
}

// begin returns the number of a new, empty stretch.
func (d *data) begin() int {
	d.stretches = append(d.stretches, nil)
	return len(d.stretches) - 1
}

func (d *data) add(stretch int, m tracker.Measurement) {
	m.ID = strconv.Itoa(stretch)
	before := d.stretches[stretch]
	d.frozen = append(d.frozen, len(before) > 0 && d.ms[before[len(before)-1]].Position == m.Position)
	d.stretches[stretch] = append(d.stretches[stretch], len(d.ms))
	d.ms = append(d.ms, m)
}

// sample takes the identified measurements of rec: all, or if they are many,
// stretches from all over it.
func sample(ctx context.Context, cfg *tracker.Config, rec *recording.Recording) (data, error) {
	count := 0
	if err := eachIdentified(ctx, cfg, rec, func(*tracker.Measurement) { count++ }); err != nil {
		return data{}, err
	}
	if count == 0 && rec.Len() > 0 {
		return data{}, ErrOnlyPlots
	}
	type target struct{ seen, stretch int }
	var d data
	targets, oneIn := map[string]target{}, (count-1)/sampleSize+1
	err := eachIdentified(ctx, cfg, rec, func(m *tracker.Measurement) {
		name := cmp.Or(m.ID, m.Sensor)
		t := targets[name]
		if t.seen == 0 || oneIn > 1 && t.seen%stretchSize == 0 {
			t.stretch = -1
			if tracker.PartitionOf(name+" "+strconv.Itoa(t.seen), oneIn) == 0 {
				t.stretch = d.begin()
			}
		}
		if t.stretch >= 0 && len(d.ms) < 2*sampleSize {
			d.add(t.stretch, *m)
		}
		t.seen++
		targets[name] = t
	})
	return d, err
}

// eachIdentified visits the measurements that are not plots, with a sensor's
// name and without what the fit has no noise for.
func eachIdentified(ctx context.Context, cfg *tracker.Config, rec *recording.Recording, visit func(*tracker.Measurement)) error {
	for ms, err := range rec.Batches(256) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for i := range ms {
			if m := &ms[i]; !cfg.IsPlot(m) {
				m.Sensor, m.Label = cmp.Or(m.Sensor, tracker.DefaultSensor), ""
				m.Has &^= tracker.HasSpeed | tracker.HasCourse
				visit(m)
			}
		}
	}
	return nil
}
