package sym

import "math"

// The elementary functions are built from the exact operations, so that they
// too have the same bits everywhere. Each is good to a few units in the last place.

// roundingBias, added to a number below 2⁵¹, leaves its nearest integer in the
// low bits of the sum.
const roundingBias = 3 << 51

// ln2High holds the leading bits of ln 2, few enough that its product with an
// exponent is exact.
const (
	ln2High = 2977044471.0 / (1 << 32)
	ln2Low  = math.Ln2 - ln2High
)

// series returns the sum of coefficient(k)·xᵏ for k below n. Even and odd terms
// are summed apart, which halves the chain of dependent operations.
func series(x Value, n int, coefficient func(k int) float64) Value {
	var sums [2]Value
	xx := x.Square()
	for k := n - 1; k >= 0; k-- {
		sums[k%2] = sums[k%2].Mul(xx).Plus(coefficient(k))
	}
	return sums[0].Add(sums[1].Mul(x))
}

func factorial(n int) float64 {
	f := 1.0
	for i := 2; i <= n; i++ {
		f *= float64(i)
	}
	return f
}

func alternate(k int) float64 { return float64(1 - 2*(k%2)) }

// Exp returns eᵃ, with a held between -700 and 700.
func (a Value) Exp() Value {
	a = a.Clamp(-700, 700)
	const exponentBias = 1023
	biased := a.MulAdd(Const(math.Log2E), Const(roundingBias+exponentBias))
	k := biased.Plus(-roundingBias - exponentBias)
	r := k.MulAdd(Const(-ln2Low), k.MulAdd(Const(-ln2High), a))
	return series(r, 14, func(k int) float64 { return 1 / factorial(k) }).Mul(biased.shift(OpShiftLeft, 52))
}

// Log returns the natural logarithm of a, which must be positive, finite and not subnormal.
func (a Value) Log() Value {
	const two52 = 1 << 52
	exponent := apply(OpOr, a.shift(OpShiftRight, 52), Const(two52)).Plus(-two52 - 1023)
	m := apply(OpOr, apply(OpAnd, a, constBits(two52-1)), One)
	high := Const(math.Sqrt2).Less(m)
	m, exponent = high.Select(m.Scale(0.5), m), exponent.Add(high.Flag())
	s := m.Plus(-1).Div(m.Plus(1)) // ln m = 2 artanh s
	return s.Mul(series(s.Square(), 10, func(k int) float64 { return 2 / float64(2*k+1) })).Add(exponent.Scale(math.Ln2))
}

// SinCosDegrees returns the sine and cosine of a degrees. Degrees reduce to an
// octant exactly, which radians do not.
func (a Value) SinCosDegrees() (sin, cos Value) {
	biased := a.MulAdd(Const(1.0/90), Const(roundingBias))
	r := biased.Plus(-roundingBias).MulAdd(Const(-90), a).Scale(math.Pi / 180)
	rr := r.Square()
	s := r.Mul(series(rr, 8, func(k int) float64 { return alternate(k) / factorial(2*k+1) }))
	c := series(rr, 9, func(k int) float64 { return alternate(k) / factorial(2*k) })

	// The two low bits of biased are the quadrant.
	oddSign := biased.shift(OpShiftLeft, 63)
	odd := apply(OpOr, oddSign, One).Less(Value{})
	sinSign := apply(OpAnd, biased.shift(OpShiftLeft, 62), constBits(signBit))
	cosSign := apply(OpXor, sinSign, oddSign)
	return apply(OpXor, odd.Select(c, s), sinSign), apply(OpXor, odd.Select(s, c), cosSign)
}

// Atan2Degrees returns the angle of the point (x, y), from -180 to 180 degrees,
// and 0 at the origin.
func Atan2Degrees(y, x Value) Value {
	ax, ay := x.Abs(), y.Abs()
	steep := ax.Less(ay)
	low, high := steep.Select(ax, ay), steep.Select(ay, ax).Max(Const(1e-300))

	// Turn back by the nearest of 0, 22.5 and 45 degrees, leaving at most 11.25.
	const tanSixteenth, tanEighth, tanThreeSixteenths = 0.198912367379658, math.Sqrt2 - 1, 0.668178637919299
	past1, past2 := high.Scale(tanSixteenth).Less(low), high.Scale(tanThreeSixteenths).Less(low)
	tan := past2.Select(One, past1.Select(Const(tanEighth), Value{}))
	base := past2.Select(Const(45), past1.Select(Const(22.5), Value{}))
	t := low.Sub(tan.Mul(high)).Div(high.Add(tan.Mul(low)))

	angle := base.Add(t.Mul(series(t.Square(), 11, func(k int) float64 { return alternate(k) * (180 / math.Pi) / float64(2*k+1) })))
	angle = steep.Select(Const(90).Sub(angle), angle)
	angle = x.Less(Value{}).Select(Const(180).Sub(angle), angle)
	return apply(OpXor, angle, apply(OpAnd, y, constBits(signBit)))
}
