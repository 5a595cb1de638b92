// Package sym lets a formula be written once, as Go code over symbolic values.
//
// Arithmetic on a [Value] records an operation instead of doing it. Known zeros
// and ones fold away, so a formula in matrix form costs no more than its closed
// form. [Kernel.Compile] turns what was recorded into one straight list of
// operations, which every back end follows in order: that is why they agree to the bit.
package sym

import "math"

// Op is an operation on the lanes of a vector.
type Op uint8

// The operations. Each is exact or correctly rounded on every back end.
const (
	OpConst      Op = iota // Bits
	OpLoad                 // from Slot
	OpStore                // a, to Slot
	OpAdd                  // a + b
	OpSub                  // a - b
	OpMul                  // a * b
	OpDiv                  // a / b
	OpSqrt                 // √a
	OpMulAdd               // a*b + c, rounded once
	OpMulSub               // c - a*b, rounded once
	OpAnd                  // of the bits
	OpOr                   // of the bits
	OpXor                  // of the bits
	OpLess                 // all ones where a < b, else zero
	OpLessEq               // all ones where a <= b, else zero
	OpSelect               // b where the mask a is set, else c
	OpShiftLeft            // a's bits, by Bits
	OpShiftRight           // a's bits, by Bits, filling with zeros
)

type node struct {
	op   Op
	args []*node
	bits uint64
	slot Slot
}

// A Value is one float64 in each lane. The zero Value is the constant 0.
type Value struct{ n *node }

var zero = &node{op: OpConst}

// One is the constant 1.
var One = Const(1)

// Const returns the same number in every lane.
func Const(c float64) Value { return constBits(math.Float64bits(c)) }

func constBits(b uint64) Value { return Value{&node{op: OpConst, bits: b}} }

func (a Value) node() *node {
	if a.n == nil {
		return zero
	}
	return a.n
}

func (a Value) constant() (float64, bool) {
	n := a.node()
	return math.Float64frombits(n.bits), n.op == OpConst
}

func (a Value) is(c float64) bool {
	n := a.node()
	return n.op == OpConst && n.bits == math.Float64bits(c)
}

// IsZero reports whether a is known to be 0.
func (a Value) IsZero() bool { return a.is(0) }

func apply(op Op, args ...Value) Value {
	n := &node{op: op}
	for _, a := range args {
		n.args = append(n.args, a.node())
	}
	return Value{n}
}

// arithmetic records op, or does it now if both operands are constants.
func arithmetic(op Op, a, b Value, f func(x, y float64) float64) Value {
	x, okX := a.constant()
	y, okY := b.constant()
	if okX && okY {
		return Const(f(x, y))
	}
	return apply(op, a, b)
}

// Add returns a + b.
func (a Value) Add(b Value) Value {
	switch {
	case a.IsZero():
		return b
	case b.IsZero():
		return a
	}
	return arithmetic(OpAdd, a, b, func(x, y float64) float64 { return x + y })
}

// Sub returns a - b.
func (a Value) Sub(b Value) Value {
	if b.IsZero() {
		return a
	}
	return arithmetic(OpSub, a, b, func(x, y float64) float64 { return x - y })
}

// Mul returns a * b. A known zero gives zero whatever the other factor holds.
func (a Value) Mul(b Value) Value {
	switch {
	case a.IsZero() || b.IsZero():
		return Value{}
	case a.is(1):
		return b
	case b.is(1):
		return a
	}
	return arithmetic(OpMul, a, b, func(x, y float64) float64 { return x * y })
}

// Div returns a / b.
func (a Value) Div(b Value) Value {
	if a.IsZero() || b.is(1) {
		return a
	}
	return arithmetic(OpDiv, a, b, func(x, y float64) float64 { return x / y })
}

// Scale returns c * a.
func (a Value) Scale(c float64) Value { return a.Mul(Const(c)) }

// Plus returns a + c.
func (a Value) Plus(c float64) Value { return a.Add(Const(c)) }

// Square returns a * a.
func (a Value) Square() Value { return a.Mul(a) }

// Inverse returns 1 / a.
func (a Value) Inverse() Value { return One.Div(a) }

// Sqrt returns the square root of a.
func (a Value) Sqrt() Value { return apply(OpSqrt, a) }

const signBit = 1 << 63

// Neg returns -a.
func (a Value) Neg() Value {
	if c, ok := a.constant(); ok {
		return Const(0 - c)
	}
	return apply(OpXor, a, constBits(signBit))
}

// Abs returns the magnitude of a.
func (a Value) Abs() Value { return apply(OpAnd, a, constBits(signBit-1)) }

// MulAdd returns a*b + c, rounded once. Compile fuses any product that is used
// only in one sum; call this where the single rounding is needed.
func (a Value) MulAdd(b, c Value) Value { return apply(OpMulAdd, a, b, c) }

// A Mask is a truth value in each lane.
type Mask struct{ v Value }

// Less is set where a < b, and so never for a NaN.
func (a Value) Less(b Value) Mask { return Mask{apply(OpLess, a, b)} }

// LessEq is set where a <= b, and so never for a NaN.
func (a Value) LessEq(b Value) Mask { return Mask{apply(OpLessEq, a, b)} }

// Positive is set where a > 0. It reads a flag that is stored as 0 or 1.
func (a Value) Positive() Mask { return Value{}.Less(a) }

// And is set where both are.
func (m Mask) And(o Mask) Mask { return Mask{apply(OpAnd, m.v, o.v)} }

// Or is set where either is.
func (m Mask) Or(o Mask) Mask { return Mask{apply(OpOr, m.v, o.v)} }

// Select returns yes where m is set and no elsewhere. Nothing of the other
// value shows, not even a NaN.
func (m Mask) Select(yes, no Value) Value {
	switch {
	case yes.node() == no.node() || yes.IsZero() && no.IsZero():
		return yes
	case no.IsZero():
		return apply(OpAnd, m.v, yes)
	}
	return apply(OpSelect, m.v, yes, no)
}

// Flag returns 1 where m is set and 0 elsewhere.
func (m Mask) Flag() Value { return m.Select(One, Value{}) }

// Min returns the lesser value, and b if either is a NaN.
func (a Value) Min(b Value) Value { return a.Less(b).Select(a, b) }

// Max returns the greater value, and b if either is a NaN.
func (a Value) Max(b Value) Value { return b.Less(a).Select(a, b) }

// Clamp holds a between lo and hi. A NaN becomes lo.
func (a Value) Clamp(lo, hi float64) Value { return a.Max(Const(lo)).Min(Const(hi)) }

func (a Value) shift(op Op, by uint64) Value {
	v := apply(op, a)
	v.n.bits = by
	return v
}
