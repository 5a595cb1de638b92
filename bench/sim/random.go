package sim

import (
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/trackline/trackline/bench/internal/splitmix"
)

// dice is a small generator, held by value so that each of a million targets
// can have its own, and a path can be tried out on a copy.
type dice struct{ pcg rand.PCG }

// Streams of dice, so that no part of a scene disturbs another's draws.
const (
	targetStream = iota + 1
	radarStream
	feedStream
	phaseStream
)

func newDice(seed uint64, stream, index int) (d dice) {
	// Neighbouring seeds must not give neighbouring states of the generator.
	d.pcg.Seed(mix(seed), mix(mix(seed+uint64(stream))+uint64(index)))
	return d
}

// mix is the first output of SplitMix64 from the seed x.
func mix(x uint64) uint64 { return splitmix.Finalise(x + splitmix.Gamma) }

func (d *dice) uniform() float64      { return float64(d.pcg.Uint64()>>11) / (1 << 53) }
func (d *dice) chance(p float64) bool { return d.uniform() < p }
func (d *dice) in(s Span) float64     { return s.Min + (s.Max-s.Min)*d.uniform() }

func (d *dice) sign() float64 { return float64(d.pcg.Uint64()>>63)*2 - 1 }

// direction returns a vector of length 1.
func (d *dice) direction() complex128 { return cmplx.Rect(1, 2*math.Pi*d.uniform()) }

// inDisc returns a point drawn uniformly from a disc about zero.
func (d *dice) inDisc(radius float64) complex128 {
	return scale(d.direction(), radius*math.Sqrt(d.uniform()))
}

func (d *dice) exponential() float64 { return -math.Log(1 - d.uniform()) }

// normals returns two independent standard normal numbers, by Box and Muller's method.
func (d *dice) normals() complex128 { return scale(d.direction(), math.Sqrt(2*d.exponential())) }

func scale(v complex128, k float64) complex128 { return complex(real(v)*k, imag(v)*k) }
