package tracker

import (
	"iter"
	"strings"

	"github.com/trackline/trackline/tracker/internal/filter"
)

// Tracks yields the state of each living track, in no stated order, predicted
// to the time at (Unix nanoseconds) where that is later than its last update.
// The tracker must not be changed meanwhile.
func (t *Tracker) Tracks(at int64) iter.Seq[Update] {
	return func(yield func(Update) bool) {
		tracks, updates := make([]track, 0, batchSize), make([]Update, 0, batchSize)
		flush := func() bool {
			updates, tracks = t.predict(updates[:0], tracks, at), tracks[:0]
			for _, u := range updates {
				if !yield(u) {
					return false
				}
			}
			return true
		}
		for s := range t.rows.Slots() {
			if k := t.track(s); k.shown() {
				if tracks = append(tracks, k); len(tracks) == batchSize && !flush() {
					return
				}
			}
		}
		if flush() {
			t.areas.tracks(at)(yield)
		}
	}
}

// Track returns one track as [Tracker.Tracks] would.
func (t *Tracker) Track(name string, at int64) (Update, bool) {
	k, found := t.find(name)
	if mark := strings.LastIndexByte(name, '~'); !found && mark >= 0 && mark == len(name)-2 {
		k, found = t.find(name[:mark] + string([]byte{twinMark, name[mark+1] - '0'}))
	}
	if !found || !k.shown() {
		return t.areas.track(name, at)
	}
	return t.predict(nil, []track{k}, at)[0], true
}

// predict appends to updates the state of at most batchSize tracks at a time.
func (t *Tracker) predict(updates []Update, tracks []track, at int64) []Update {
	wave := t.batch.wave
	defer wave.Reset()
	var lanes [batchSize]filter.Lane
	at = min(at, maxTime)
	for i, k := range tracks {
		lanes[i] = wave.Add(k.Track, new(k.Pause(seconds(max(at, k.time)/2-k.time/2)*2))) // halved, so as not to overflow
	}
	wave.Predict()
	for i, k := range tracks {
		r := filter.Result{NIS: float64(k.nis), Information: float64(k.information)}
		wave.Read(lanes[i], &r)
		u := Update{Track: t.name(k), Label: t.rows.Label(k.slot), Sensor: t.sensors.list[k.sensor].name}
		k.describe(&r, &u)
		u.Time = max(at, k.time)
		if t.cfg.Output.Covariance {
			u.Covariance = packCovariance(new(wave.Gaussian(lanes[i])), make([]float64, covarianceSize))
		}
		updates = append(updates, u)
	}
	return updates
}
