package tracker

import (
	"math"
	"math/bits"

	"github.com/trackline/trackline/tracker/internal/filter"
)

// A gate that has once rejected must be able to recover. So a track's outliers
// feed its rival: a hidden track of their own. Spikes never agree with each
// other, and the rival comes to nothing. Fixes that do agree mean one of two
// things. If the track has stopped fitting, the rival replaces it: a reset. If
// the track goes on too, far away, two targets share the id, and the rival
// becomes its twin, "id~2".
const (
	agreeingFixes   = 3    // make a rival believed; two, if the track has little to set against them
	stubbornFixes   = 6    // outliers in a row reset a track even if they do not agree
	unrivalledFixes = 5    // good ones in a row end a rival; as many of its own make it a twin
	twinDistance    = 5000 // metres, at least, between twins
	missedFixes     = 2.5  // a track this many usual intervals silent has stopped reporting
	longSilence     = 60   // seconds
)

// rivalOf returns k's rival, which has no hits if it is new.
func (t *Tracker) rivalOf(k track) track {
	name := t.relative(k, rivalMark)
	if k.is(hasRival) {
		rival, _ := t.find(name)
		return rival
	}
	rival := t.track(t.rows.Add(name))
	rival.flags = isRival
	k.flags |= hasRival
	return rival
}

func (t *Tracker) dropRival(k track) {
	if k.is(hasRival) {
		t.rows.Remove(t.rivalOf(k).slot)
		k.flags &^= hasRival
	}
}

// outlastRival notes a good fix of k.
func (t *Tracker) outlastRival(k track) {
	rival := t.rivalOf(k)
	if rival.misses++; rival.misses >= unrivalledFixes {
		t.dropRival(k)
	}
}

// recover deals with an outlier of k, whose result is r. It returns the track
// that the fix belongs to and the gate's verdict, and leaves that track's result in r.
func (t *Tracker) recover(c *clock, k track, m *Measurement, j *job, r *filter.Result) (track, Gate) {
	rival := t.rivalOf(k)
	var own filter.Result
	t.feedRival(k, rival, m, j.fix, &own)
	if k.misses++; k.misses == 1 {
		rival.arrival = k.time
	}

	silence := seconds(m.Time - rival.arrival)
	stopped := !k.Moving || silence > missedFixes*float64(k.interval)
	needed := uint8(agreeingFixes)
	weak := !k.Moving || silence > max(longSilence, 4*missedFixes*float64(k.interval))
	if weak && math.Hypot(own.Velocity[0], own.Velocity[1]) <= t.model.MaxSpeed {
		needed--
	}
	agreed := min(rival.hits, k.misses) >= needed
	apart := rival.hits >= agreeingFixes && t.outOfReach(k, &j.fix, silence)
	interleaved := rival.hits > k.misses

	switch head := t.head(k); {
	case agreed && (stopped || !apart):
	case apart && (interleaved || rival.hits >= unrivalledFixes) && head.twins != math.MaxUint8 && t.alive < uint64(t.cfg.Limits.Tracks):
		*r = own
		return t.makeTwin(c, head, k, rival), GateAccepted
	case k.misses >= stubbornFixes:
	case r.Used:
		return k, GateAccepted
	default:
		return k, GateRejected
	}
	r.Position, r.Velocity, r.Ellipse, r.Mode = own.Position, own.Velocity, own.Ellipse, own.Mode
	r.Information = own.Information
	t.succeed(k, k, rival)
	return k, GateReset
}

// feedRival steps the rival with a fix, or starts it there if the fix does not fit.
func (t *Tracker) feedRival(k, rival track, m *Measurement, f filter.Fix, r *filter.Result) {
	rival.NoiseLevel = max(rival.NoiseLevel, k.NoiseLevel)
	fits := rival.hits > 0 && !rival.is(dormant)
	if fits {
		f.Dt = seconds(m.Time - rival.time)
		t.model.Follow(rival.Track, &f, r)
		fits = !r.Outlier && r.Sound()
	}
	if !fits {
		t.model.Start(rival.Track, &f, r)
		rival.hits, rival.interval, rival.flags, f.Dt = 0, 0, isRival, 0
	}
	rival.hit(f.Dt)
	rival.time = m.Time
}

// outOfReach reports whether a fix is too far from k for one target to have made
// both, with this many seconds between them.
func (t *Tracker) outOfReach(k track, f *filter.Fix, seconds float64) bool {
	return t.model.Distance(k.Track, f) > max(twinDistance, t.model.MaxSpeed*seconds)
}

// succeed gives heir the estimate of k's rival, and ends the rival.
func (t *Tracker) succeed(heir, k, rival track) {
	heir.CopyFrom(rival.Track)
	heir.hits, heir.misses, heir.interval = rival.hits, 0, rival.interval
	k.misses = 0
	t.dropRival(k)
}

// makeTwin turns k's rival into a track of its own, under head's id.
func (t *Tracker) makeTwin(c *clock, head, k, rival track) track {
	n := bits.TrailingZeros8(^head.twins)
	head.twins |= 1 << n
	twin := t.track(t.rows.Add(t.relative(head, twinMark, byte(firstTwin+n))))
	twin.flags, twin.arrival = isTwin, c.now
	t.succeed(twin, k, rival)
	t.alive++
	t.started++
	t.watch(c, twin)
	return twin
}

// nearestOfID returns which of head and its twins a fix belongs to. That is a
// dormant head only if no twin is within reach.
func (t *Tracker) nearestOfID(head track, m *Measurement, f *filter.Fix) track {
	best, least := head, math.Inf(1)
	consider := func(k track) {
		if k.is(dormant) || k.Geodetic != f.Geodetic {
			return
		}
		if d := t.model.Distance(k.Track, f); d < least {
			best, least = k, d
		}
	}
	consider(head)
	for n := range maxTwins {
		if head.twins&(1<<n) != 0 {
			twin, _ := t.find(t.relative(head, twinMark, byte(firstTwin+n)))
			consider(twin)
		}
	}
	if head.is(dormant) && best.slot != head.slot && best.misses > 0 && t.outOfReach(best, f, math.Abs(seconds(m.Time-best.time))) {
		return head
	}
	return best
}
