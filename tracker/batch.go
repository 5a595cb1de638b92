package tracker

import (
	"github.com/trackline/trackline/tracker/internal/filter"
	"github.com/trackline/trackline/tracker/internal/table"
)

// batchSize is how many measurements are looked up together: enough to hide the
// wait for memory, and few enough that their tiles stay in the cache.
const batchSize = 64

// A batch takes measurements through three steps. First they are checked, and
// their tracks looked up. Then the ordinary fixes of known tracks join a wave, and
// the kernels step them at once. Last, everything is finished in the order of the
// input, which makes the output independent of where a batch begins.
type batch struct {
	wave *filter.Wave
	jobs [batchSize]job
	keys [batchSize]table.Key
}

// A job is one measurement on its way through a batch.
type job struct {
	sensor *sensor
	fix    filter.Fix
	track  track // if it is known, and so has to wait for this job
	lane   filter.Lane
	route  route
}

// A route is the way by which a job is finished.
type route uint8

const (
	refused route = iota
	toArea
	alone
	inLane
)

func (t *Tracker) process(c *clock, ms []Measurement, out *Output) {
	for len(ms) > 0 {
		n := min(len(ms), batchSize)
		t.processBatch(c, ms[:n], out)
		ms = ms[n:]
	}
}

func (t *Tracker) processBatch(c *clock, ms []Measurement, out *Output) {
	jobs, keys := t.batch.jobs[:len(ms)], t.batch.keys[:len(ms)]
	var has Fields
	for i := range ms {
		t.rows.SetKey(&keys[i], ms[i].targetName())
		has |= ms[i].Has
	}
	t.rows.Prefetch(keys, lifeWords+t.model.WordsFor(has&HasVertical != 0))
	for i := range jobs {
		t.screen(&ms[i], &jobs[i])
	}
	done, now := 0, c.now
	for i := range jobs {
		j, m := &jobs[i], &ms[i]
		if j.route != refused && !c.live() {
			now = max(now, m.Time)
		}
		if j.route == alone && !t.admit(c, now, m, &keys[i], j) {
			t.finish(c, ms[done:i], jobs[done:i], out)
			done = i
			t.admit(c, now, m, &keys[i], j)
		}
	}
	t.finish(c, ms[done:], jobs[done:], out)
}

// screen gives a job its sensor and route.
func (t *Tracker) screen(m *Measurement, j *job) {
	j.sensor, j.track.life = t.sensors.find(m.sensorName()), nil
	switch {
	case j.sensor == nil || m.Validate() != nil || m.isNoFix():
		j.route = refused
	case j.sensor.cfg.area(m) != "":
		j.route = toArea
	case t.readFix(j.sensor, m, &j.fix) != nil:
		j.route = refused
	default:
		j.route = alone
	}
}

func (m *Measurement) isNoFix() bool {
	return m.Frame == Geodetic && m.Position[0] == 0 && m.Position[1] == 0
}

// explain refuses a measurement that screen did not pass, with the reason.
func (t *Tracker) explain(m *Measurement, j *job, out *Output) {
	switch err := m.Validate(); {
	case err != nil:
		t.refuse(m, Malformed, err.Error(), out)
	case m.isNoFix():
		t.refuse(m, Malformed, "lat: latitude and longitude are both 0, which is how receivers say that they have no fix", out)
	case j.sensor == nil:
		t.refuse(m, Rejected, "sensor: one name too many; raise limits.sensors", out)
	default:
		t.refuse(m, Malformed, t.readFix(j.sensor, m, &j.fix).Error(), out)
	}
}

// admit gives a job a lane if it is the plain next fix of a known track. It
// returns false if an earlier job of that track must be finished first. now is
// what the clock will show when the job is.
func (t *Tracker) admit(c *clock, now int64, m *Measurement, key *table.Key, j *job) bool {
	s := t.rows.Find(m.targetName(), key)
	if s == table.None {
		return true
	}
	k := t.track(s)
	if k.is(inWave) {
		return false
	}
	k.flags |= inWave
	j.track = k
	timeout := int64(t.cfg.Targets.Timeout)
	if k.twins == 0 && k.clock == c.index && now <= k.arrival+timeout && m.Time > k.time && m.Time <= k.time+timeout &&
		k.Geodetic == j.fix.Geodetic && k.Ready(&j.fix) {
		j.fix.Dt = seconds(m.Time - k.time)
		j.lane, j.route = t.batch.wave.Add(k.Track, &j.fix), inLane
	}
	return true
}

func seconds(nanoseconds int64) float64 { return float64(nanoseconds) / 1e9 }

// finish runs the wave, and then completes the jobs in order.
func (t *Tracker) finish(c *clock, ms []Measurement, jobs []job, out *Output) {
	wave := t.batch.wave
	wave.Run()
	var r filter.Result
	for i := range jobs {
		j, m := &jobs[i], &ms[i]
		if j.track.life != nil {
			j.track.flags &^= inWave
		}
		if j.route != refused && !c.live() {
			t.advance(c, m.Time, out)
		}
		switch j.route {
		case refused:
			t.explain(m, j, out)
		case toArea:
			t.areas.process(j.sensor.cfg.area(m), &j.sensor.cfg, c.arrival(), m, out)
		case alone:
			t.takeAlone(c, m, j, out)
		case inLane:
			wave.Finish(j.lane, j.track.Track, &j.fix, &r)
			t.conclude(c, j.track, m, j, &r, out)
		}
	}
	wave.Reset()
}
