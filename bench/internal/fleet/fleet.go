// Package fleet makes the traffic of the speed benchmarks: GPS fixes of targets
// that keep their course, in an order that changes with every round.
//
// It keeps nothing for each target and costs a few nanoseconds a fix, so that it
// takes neither cache nor time from what is being measured. For realistic
// motion, there is package sim.
package fleet

import (
	"math"
	"math/bits"

	"github.com/trackline/trackline/bench/internal/splitmix"
	"github.com/trackline/trackline/tracker"
)

const (
	// Sigma is the error of a fix, in metres on each axis.
	Sigma = 5
	// Noise is the process noise under which the fixes are tracked.
	Noise = 0.5

	metresPerDegree = 111_320
	digits          = 9 // of an id, as in a ship's MMSI
)

// Config returns the settings under which the benchmarks track a fleet.
func Config(model tracker.Model, targets int) tracker.Config {
	return tracker.Config{
		Sensors: map[string]tracker.SensorConfig{tracker.DefaultSensor: {Sigma: Sigma}},
		Targets: tracker.TargetConfig{Model: model, ProcessNoise: Noise},
		Limits:  tracker.LimitConfig{Tracks: 2 * targets},
	}
}

// Fleet gives one fix of every target in each round. Its exported fields must
// not change after the first call of Next.
type Fleet struct {
	Targets  int
	Prefix   string // of each id
	Altitude bool
	// Start is when the targets set out, in Unix nanoseconds. They stay on the
	// map for a day.
	Start int64

	round, place uint64
	count        uint64
	names        []byte
	fixes        []tracker.Measurement
}

// Next returns the next n fixes, the first at the given time and the others step
// nanoseconds apart. The next call overwrites the slice, but not its ids, which
// lie side by side as those of a decoded frame do.
func (f *Fleet) Next(n int, at int64, step float64) []tracker.Measurement {
	if cap(f.fixes) < n {
		f.fixes = make([]tracker.Measurement, n)
	}
	f.fixes, f.names = f.fixes[:n], f.names[:0]
	for i := range f.fixes {
		target := f.nextTarget()
		f.names = appendDigits(append(f.names, f.Prefix...), target)
		f.measure(&f.fixes[i], target, at+int64(float64(i)*step))
	}
	names, size := string(f.names), len(f.Prefix)+digits
	for i := range f.fixes {
		f.fixes[i].ID = names[i*size : (i+1)*size]
	}
	return f.fixes
}

// nextTarget walks a permutation that is new in each round. With the same one
// each time, a tracker would meet its rows in the order that it stored them.
func (f *Fleet) nextTarget() uint64 {
	n := uint64(f.Targets)
	if f.place == n {
		f.round, f.place = f.round+1, 0
	}
	width := bits.Len64(n - 1)
	mask, shift, key := uint64(1)<<width-1, (width+1)/2+1, mix(f.round+1)
	// Each line permutes the numbers of that width. Those past n are permuted again.
	for x := f.place; ; {
		x = (x + key) * 0x9e3779b97f4a7c15 & mask
		x = (x ^ x>>shift + key>>32) * 0xbf58476d1ce4e5b9 & mask
		x = (x ^ x>>shift) * 0x94d049bb133111eb & mask
		if x ^= x >> shift; x < n {
			f.place++
			return x
		}
	}
}

func (f *Fleet) measure(m *tracker.Measurement, target uint64, at int64) {
	const degreesPerSecond = 20.0 / metresPerDegree
	f.count++
	own, seconds := mix(target+1), float64(at-f.Start)*1e-9
	lat := 55*signed(own) + degreesPerSecond*signed(own>>16)*seconds
	lon := 150*signed(own>>32) + degreesPerSecond*signed(own>>48)*seconds
	x := lat * (math.Pi / 180)
	cos := 1 - x*x*(1.0/2-x*x*(1.0/24))

	m.Time, m.Frame = at, tracker.Geodetic
	m.Position[0] = lat + normal(3*f.count)*(float64(Sigma)/metresPerDegree)
	m.Position[1] = lon + normal(3*f.count+1)*(float64(Sigma)/metresPerDegree)/cos
	if f.Altitude {
		m.Has, m.Position[2] = tracker.HasVertical, 100+Sigma*normal(3*f.count+2)
	}
}

// mix is output number x of SplitMix64 from the seed 0.
func mix(x uint64) uint64 { return splitmix.Finalise(x * splitmix.Gamma) }

// signed turns the low 16 bits of x into a number between −1 and 1.
func signed(x uint64) float64 { return (float64(x&0xffff) - 32767.5) * (1.0 / 32768) }

// normal is near enough a standard Gaussian: the sum of four uniform numbers.
func normal(seed uint64) float64 {
	x := mix(seed)
	sum := x&0xffff + x>>16&0xffff + x>>32&0xffff + x>>48
	return (float64(int64(sum)) - 2*65535) * (1.7320508075688772 / 65536)
}

func appendDigits(b []byte, n uint64) []byte {
	b = append(b, "000000000"[:digits]...)
	for i := len(b) - 1; n > 0; i, n = i-1, n/10 {
		b[i] += byte(n % 10)
	}
	return b
}
