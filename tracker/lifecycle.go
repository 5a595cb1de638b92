package tracker

import (
	"math"
	"slices"

	"github.com/trackline/trackline/tracker/internal/filter"
)

// takeAlone deals with a fix that no wave took: it starts a track, judges the
// fix's time, and steps the track by itself.
func (t *Tracker) takeAlone(c *clock, m *Measurement, j *job, out *Output) {
	k, known := t.find(m.targetName())
	if !known {
		if c.live() && isRolledOver(m.Time, c.now) {
			t.refuse(m, Malformed, "time: 1,024 weeks early (GPS week rollover): correct it, or send the feed through ingest, which does", out)
			return
		}
		if t.alive >= uint64(t.cfg.Limits.Tracks) {
			t.refuse(m, Rejected, "id: one track too many; raise limits.tracks", out)
			return
		}
		k = t.track(t.rows.Add(m.targetName()))
		k.flags = dormant
	}
	if k.twins != 0 {
		k = t.nearestOfID(k, m, &j.fix)
	}
	if k.is(dormant) {
		t.alive++
		t.start(c, k, m, j, out)
		return
	}
	if m.Time < k.time && c.live() {
		t.undoJump(k, m)
	}
	switch {
	case m.Time > k.time+int64(t.cfg.Targets.Timeout):
		t.startAfterGap(c, k, m, j, out)
	case m.Time < k.time && c.live() && k.wasMisdated(m.Time, c.now):
		t.dropRival(k)
		t.start(c, k, m, j, out)
	case m.Time < k.time:
		t.refuse(m, Late, "time: before the track's last fix", out)
	case m.Time == k.time && slices.Contains(k.seen[:], fingerprint(m, j.sensor)):
		t.refuse(m, Duplicate, "the same sensor gave this position for this time before", out)
	case k.Geodetic != j.fix.Geodetic:
		t.refuse(m, Malformed, "position: one track cannot take both lat and lon, and x and y", out)
	default:
		var r filter.Result
		j.fix.Dt = seconds(m.Time - k.time)
		t.model.Step(k.Track, &j.fix, &r)
		t.conclude(c, k, m, j, &r, out)
	}
}

// fingerprint tells a repeated fix from another one of the same time. It is never zero.
func fingerprint(m *Measurement, s *sensor) uint32 {
	const odd = 0x9e3779b97f4a7c15
	h := (math.Float64bits(m.Position[0]) ^ s.hash) * odd
	h = (h ^ h>>32 ^ math.Float64bits(m.Position[1])) * odd
	return uint32((h^h>>29)*odd>>32) | 1
}

// start begins k afresh at a fix.
func (t *Tracker) start(c *clock, k track, m *Measurement, j *job, out *Output) {
	var r filter.Result
	k.NoiseLevel = 0
	t.model.Start(k.Track, &j.fix, &r)
	*k.life = life{time: m.Time, arrival: c.now, hits: 1, twins: k.twins, flags: k.flags & (isTwin | hasRival)}
	t.started++
	t.watch(c, k)
	t.report(c, k, m, j, GateAccepted, &r, out)
}

// startAfterGap begins k afresh after more than the timeout without a fix.
//
// If the live clock has not seen that much time pass, the fix may only be
// misdated. So the track does not end: what it was is kept as a dormant rival,
// for undoJump.
func (t *Tracker) startAfterGap(c *clock, k track, m *Measurement, j *job, out *Output) {
	if c.live() && k.clock == c.index {
		before := t.rivalOf(k)
		before.CopyFrom(k.Track)
		*before.life = *k.life
		before.flags, before.misses, before.twins = isRival|dormant, 0, 0
	} else {
		if k.clock == c.index {
			t.reportEnd(k, out)
		}
		t.dropRival(k)
		t.rows.SetLabel(k.slot, "")
	}
	t.start(c, k, m, j, out)
}

// undoJump takes k back to before a jump in time, if m goes on from there.
func (t *Tracker) undoJump(k track, m *Measurement) {
	if !k.is(hasRival) {
		return
	}
	before := t.rivalOf(k)
	if before.is(dormant) && m.Time >= before.time && m.Time <= before.time+int64(t.cfg.Targets.Timeout) {
		k.CopyFrom(before.Track)
		k.time, k.seen, k.interval, k.hits, k.misses = before.time, before.seen, before.interval, before.hits, 0
		t.dropRival(k)
	}
}

// conclude acts on the result of stepping k with a fix.
func (t *Tracker) conclude(c *clock, k track, m *Measurement, j *job, r *filter.Result, out *Output) {
	gate := GateAccepted
	switch {
	case !r.Sound(): // no input within the limits is known to do this; but no track may stay broken
		t.model.Start(k.Track, &j.fix, r)
		gate, k.hits, k.misses = GateReset, 1, 0
	case r.Outlier:
		k, gate = t.recover(c, k, m, j, r)
	default:
		k.hit(j.fix.Dt)
		if k.is(hasRival) {
			t.outlastRival(k)
		}
	}
	t.report(c, k, m, j, gate, r, out)
}

// hit notes a fix that was no outlier, dt seconds after the one before.
func (l *life) hit(dt float64) {
	l.hits, l.misses = min(l.hits, math.MaxUint8-1)+1, 0
	if l.interval == 0 {
		l.interval = float32(dt)
	} else if dt > 0 {
		l.interval += (min(float32(dt), 4*l.interval) - l.interval) / 4
	}
}

// report makes m the last fix of k, counts it, and gives the update.
func (t *Tracker) report(c *clock, k track, m *Measurement, j *job, gate Gate, r *filter.Result, out *Output) {
	s := j.sensor
	if m.Time == k.time {
		k.seen[1], k.seen[2] = k.seen[0], k.seen[1]
	} else {
		k.seen[1], k.seen[2] = 0, 0
	}
	k.seen[0], k.time, k.arrival, k.sensor = fingerprint(m, s), m.Time, c.now, s.index
	k.nis, k.information, k.flags = float32(r.NIS), float32(r.Information), k.flags&^lastGate|flags(gate)
	if k.clock != c.index {
		t.watch(c, k)
	}
	if m.Label != "" {
		t.rows.SetLabel(k.slot, m.Label)
	}

	if gate == GateRejected {
		t.refuse(m, Rejected, "outside the gate: too far from where its track was expected", out)
	} else if s.stats.Counts[Used]++; r.Dimension > 0 && !r.Outlier {
		s.stats.innovate(r.Dimension, r.NIS, r.Information)
	}

	u := t.appendUpdate(k, r, out)
	if u.Track, u.Sensor = m.targetName(), s.name; k.is(isTwin) {
		u.Track = t.name(k)
	}
	if t.trace != nil {
		t.trace(k, &j.fix, r.Outlier)
	}
}

// appendUpdate adds k's update to out, with no Track or Sensor yet.
func (t *Tracker) appendUpdate(k track, r *filter.Result, out *Output) *Update {
	n := len(out.Updates)
	out.Updates = slices.Grow(out.Updates, 1)[:n+1]
	u := &out.Updates[n]
	k.describe(r, u)
	u.Label = t.rows.Label(k.slot)
	if t.cfg.Output.Covariance {
		u.Covariance = packCovariance(new(t.model.Gaussian(k.Track)), out.newCovariance())
	}
	return u
}

// reportEnd gives k's last update: at the time when it timed out, and at the
// place where it was last, since a prediction that long says little.
func (t *Tracker) reportEnd(k track, out *Output) {
	var r filter.Result
	t.model.View(k.Track, &r)
	u := t.appendUpdate(k, &r, out)
	u.Time += int64(t.cfg.Targets.Timeout)
	u.Track, u.Sensor, u.Status, u.Gate = t.name(k), "", Deleted, 0
}

// free removes an identified track.
func (t *Tracker) free(k track) {
	t.alive--
	t.dropRival(k)
	if k.twins != 0 {
		k.flags |= dormant
		t.rows.Renew(k.slot)
		t.rows.SetLabel(k.slot, "")
		return
	}
	if k.is(isTwin) {
		name := t.relative(k)
		bit := uint8(1) << (name[len(name)-1] - firstTwin)
		head := t.head(k)
		if head.twins &^= bit; head.twins == 0 && head.is(dormant) {
			t.rows.Remove(head.slot)
		}
	}
	t.rows.Remove(k.slot)
}
