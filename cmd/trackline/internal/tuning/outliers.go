package tuning

import (
	"math"

	"github.com/trackline/trackline/tracker"
)

const (
	// wideGate is passed by all but one good fix in a million, so that cutting
	// there does not bias the fit.
	wideGate = 1 - 1e-6
	// jumpNIS is ten sigmas: under a Gaussian fit, more than a manoeuvre.
	jumpNIS = 100
	// settling is the fixes that a track needs before it can tell a spike from
	// its own bad start.
	settling = 4
)

// A verdict is what the gate made of one measurement, and what follows.
type verdict struct {
	gate  tracker.Gate
	nis   float64
	spike bool // leave it out
	jump  bool // begin a new stretch with it
}

// clean returns d without its spikes, and cut where a target jumps by more than
// the NIS jump. It reports whether it found either.
//
// Not all that the gate rejects may go. In real traffic that is mostly the
// manoeuvres, and each fit without them would narrow the gate, until only
// parked targets were left.
func (f *fitter) clean(x []float64, d data, jump float64) (kept data, changed bool) {
	verdicts := make([]verdict, len(d.ms))
	// A malformed measurement gets no verdict, and so is left out.
	_ = f.track(x, wideGate, d, func(i int, _ *tracker.SensorConfig, u *tracker.Update) {
		verdicts[i] = verdict{gate: u.Gate, nis: u.NIS}
	})
	for _, stretch := range d.stretches {
		judge(verdicts, stretch, jump)
	}
	renamed := map[string]int{}
	for i, m := range d.ms {
		v := verdicts[i]
		if changed = changed || v.spike || v.jump; v.gate == 0 || v.spike {
			continue
		}
		if _, begun := renamed[m.ID]; !begun || v.jump {
			renamed[m.ID] = kept.begin()
		}
		kept.add(renamed[m.ID], m)
	}
	return kept, changed
}

// judge looks at each run of measurements that the gate did not accept. They
// were spikes if the track then goes on as if they had not been.
func judge(verdicts []verdict, stretch []int, jump float64) {
	var run []*verdict
	accepted := 0
	settle := func(nextNIS float64) {
		least := math.Inf(1)
		for _, v := range run {
			if least = min(least, v.nis); v.gate == tracker.GateReset {
				least = 0
			}
		}
		for _, v := range run {
			v.spike = 4*nextNIS < least
		}
		if len(run) > 0 && !run[0].spike {
			run[0].jump = run[0].nis > jump || accepted < settling
		}
		run = run[:0]
	}
	for _, i := range stretch {
		switch v := &verdicts[i]; v.gate {
		case tracker.GateAccepted:
			settle(v.nis)
			accepted++
		case tracker.GateRejected, tracker.GateReset:
			run = append(run, v)
		}
	}
	settle(0)
}
