package sim

import (
	"math"
	"math/cmplx"
)

// Road vehicles' habits.
const (
	roadAcceleration = 1.5 // m/s²
	roadBraking      = 2.5 // m/s²
	cornerSpeed      = 5   // m/s
	cornerSeconds    = 4
)

// A leg is a stretch of one kind of motion.
type leg uint8

const (
	straight leg = iota
	turning
	brakingToTurn
	brakingToWait
	waiting
	speedingUp
)

// A target is the state of one object at the start of the current step.
type target struct {
	pose
	traffic     *Traffic
	id, label   string
	dice        dice
	birth, last int // the first and last step of its life

	leg     leg
	left    int        // steps until the next leg
	rate    float64    // of the turn, radians a second anticlockwise
	thrust  float64    // m/s² along the heading
	heading complex128 // of a road vehicle, which keeps one while it stands
	push    complex128 // this step's acceleration, apart from the turn
}

func (t *target) alive(step int) bool { return step >= t.birth && step <= t.last }

// after returns the pose dt seconds into the current step.
func (t *target) after(dt float64) pose {
	if dt == 0 {
		return t.pose
	}
	v, moved := t.velocity, scale(t.velocity, dt)
	if t.rate != 0 {
		v *= cmplx.Rect(1, t.rate*dt)
		moved = (v - t.velocity) * complex(0, -1/t.rate)
	}
	return pose{t.at + moved + scale(t.push, dt*dt/2), v + scale(t.push, dt), t.alt}
}

// advance moves the target through the current step and plans the next.
func (t *target) advance(dt float64) {
	t.pose = t.after(dt)
	t.left--
	t.plan(dt)
}

func (t *target) plan(dt float64) {
	tr := t.traffic
	switch {
	case t.left > 0:
	case tr.Streets:
		t.nextStreetLeg(dt)
	case t.leg == straight && tr.Turns != Turns{}:
		t.nextTurn(dt)
	default:
		t.goStraight(dt)
	}
	t.push = scale(t.heading, t.thrust)
	if tr.Noise != 0 {
		t.push += scale(t.dice.normals(), tr.Noise)
	}
}

func (t *target) begin(l leg, seconds, dt float64) (length float64) {
	t.leg, t.left, t.rate, t.thrust = l, max(1, int(math.Round(seconds/dt))), 0, 0
	return float64(t.left) * dt
}

func (t *target) goStraight(dt float64) { t.begin(straight, t.dice.in(t.traffic.Turns.Straight), dt) }

func (t *target) nextTurn(dt float64) {
	turns := &t.traffic.Turns
	angle := t.dice.sign() * t.dice.in(turns.Angle) * math.Pi / 180
	if home, out := t.wayHome(t.velocity); out {
		angle = home + t.dice.in(Span{-0.4, 0.4})
	}
	rate := t.dice.in(turns.Acceleration) / max(cmplx.Abs(t.velocity), 1)
	t.begin(turning, math.Abs(angle)/rate, dt)
	t.rate = math.Copysign(rate, angle)
}

// wayHome returns the angle from a direction to the centre of the target's
// circle, and whether it is to turn that way.
func (t *target) wayHome(direction complex128) (radians float64, outside bool) {
	home := t.traffic.centre() - t.at
	return cmplx.Phase(home * cmplx.Conj(direction)), t.traffic.Edge == TurnBack && cmplx.Abs(home) > t.traffic.Radius
}

func (t *target) nextStreetLeg(dt float64) {
	switch t.leg {
	case straight:
		if _, out := t.wayHome(t.heading); !out && t.dice.chance(0.3) {
			t.changeSpeed(brakingToWait, 0, roadBraking, dt)
		} else {
			t.changeSpeed(brakingToTurn, cornerSpeed, roadBraking, dt)
		}
	case brakingToWait:
		t.velocity = 0
		t.begin(waiting, t.dice.in(Span{5, 40}), dt)
	case brakingToTurn:
		side := t.dice.sign()
		if home, out := t.wayHome(t.heading); out {
			side = math.Copysign(1, home)
		}
		seconds := t.begin(turning, cornerSeconds, dt)
		t.rate, t.heading = side*math.Pi/2/seconds, t.heading*complex(0, side)
	case turning, waiting:
		t.changeSpeed(speedingUp, t.dice.in(t.traffic.Speed), roadAcceleration, dt)
	case speedingUp:
		t.goStraight(dt)
	}
}

func (t *target) changeSpeed(l leg, to, acceleration, dt float64) {
	change := to - cmplx.Abs(t.velocity)
	seconds := t.begin(l, math.Abs(change)/acceleration, dt)
	t.thrust = change / seconds
}

func (t *Traffic) centre() complex128 { return complex(t.Centre[0], t.Centre[1]) }
