// Package replay plays a recording at a chosen pace, and can stretch a small
// real recording into a large, endless load.
package replay

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"time"

	"github.com/trackline/trackline/tracker"
)

// batchSize is the most measurements that are read, or sent, at once.
const batchSize = 4096

// A Recording yields its measurements in order of time, at most size in a
// batch, as often as it is asked to.
type Recording interface {
	Batches(size int) iter.Seq2[[]tracker.Measurement, error]
}

// Options say how to play. The zero value plays once, as fast as possible.
type Options struct {
	// Speed is the seconds of the recording to play in a second, and Rate the
	// measurements to send in a second. Set at most one. Neither changes the
	// times in the measurements.
	Speed, Rate float64
	// Multiply makes this many of each identified target, named id, id#2, id#3
	// and so on. Unlabelled plots have no name to change, and are sent once.
	Multiply int
	// Loop starts again at the end, with the times moved on so that they keep
	// rising. Targets keep their names.
	Loop bool
	// Config tells plots from the fixes of a target that is named after its sensor.
	Config tracker.Config
}

// Validate returns an error if the options cannot be used.
func (o *Options) Validate() error {
	switch {
	case !(o.Speed >= 0 && o.Speed <= math.MaxFloat64):
		return fmt.Errorf("speed %v is not a positive number", o.Speed)
	case !(o.Rate >= 0 && o.Rate <= math.MaxFloat64):
		return fmt.Errorf("rate %v is not a positive number", o.Rate)
	case o.Speed > 0 && o.Rate > 0:
		return errors.New("give a speed or a rate, not both")
	case o.Multiply < 0:
		return fmt.Errorf("cannot multiply by %d", o.Multiply)
	}
	return nil
}

// A Result says how far a playing came.
type Result struct {
	Sent int64 // measurements that send took
	Last int64 // time of the last of them, Unix nanoseconds
}

// Play gives the measurements to send as they fall due, until they end, send
// fails or ctx ends. The schedule is fixed at the start, so a delay in send is
// made up afterwards. send must not keep the slice.
func Play(ctx context.Context, rec Recording, o Options, send func(context.Context, []tracker.Measurement) error) (Result, error) {
	if err := o.Validate(); err != nil {
		return Result{}, err
	}
	p := pacer{speed: o.Speed, rate: o.Rate, send: send, start: time.Now()}
	var shift int64
	for {
		l, err := playLap(ctx, rec, &o, shift, &p)
		if err != nil || !o.Loop || l.instants == 0 {
			return p.Result, err
		}
		if l.period() > float64(lastLoopTime.UnixNano())-float64(p.Last) {
			return p.Result, fmt.Errorf("the loop has moved the recording's time on to the year %d", time.Unix(0, p.Last).UTC().Year())
		}
		shift += int64(l.period())
	}
}

// lastLoopTime is the end of the times that a tracker takes.
var lastLoopTime = time.Date(2250, 1, 1, 0, 0, 0, 0, time.UTC)

// A lap is what one pass showed of the recording's times.
type lap struct {
	first, last int64
	instants    int64 // distinct times
}

func (l *lap) see(t int64) {
	if l.instants == 0 {
		l.first = t
	} else if t == l.last {
		return
	}
	l.last = t
	l.instants++
}

// period returns the nanoseconds from the start of one lap to that of the next:
// its length and one usual step, so that scans keep their rhythm.
func (l *lap) period() float64 {
	if l.instants == 1 {
		return float64(time.Second)
	}
	length := float64(uint64(l.last - l.first))
	const unit = float64(time.Millisecond) // keeps round times round
	return math.Ceil((length+length/float64(l.instants-1))/unit) * unit
}

func playLap(ctx context.Context, rec Recording, o *Options, shift int64, p *pacer) (lap, error) {
	var l lap
	var out []tracker.Measurement
	for ms, err := range rec.Batches(batchSize) {
		if err != nil {
			return l, err
		}
		for _, m := range ms {
			l.see(m.Time)
			m.Time += shift
			copies := 1
			if o.Multiply > 1 && !o.Config.IsPlot(&m) {
				copies = o.Multiply
			}
			for k := 1; k <= copies; k++ {
				if out = append(out, m); k > 1 {
					out[len(out)-1].ID = copyName(&m, k)
				}
				if len(out) == batchSize {
					if err := p.play(ctx, out); err != nil {
						return l, err
					}
					out = out[:0]
				}
			}
		}
	}
	return l, p.play(ctx, out)
}
