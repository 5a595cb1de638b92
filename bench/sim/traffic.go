package sim

import (
	"fmt"
	"math"
	"math/cmplx"
	"strconv"
)

// maxDraws bounds the search for a path that stays inside its circle.
const maxDraws = 5000

// populate draws the scene's targets.
func (s *Scene) populate() ([]target, error) {
	targets := make([]target, s.Count())
	first := 0
	for i := range s.Traffic {
		tr := &s.Traffic[i]
		group := targets[first : first+tr.Count]
		for j := range group {
			t, n := &group[j], first+j+1
			t.traffic, t.id, t.dice = tr, tr.Prefix+strconv.Itoa(n), newDice(s.Seed, targetStream, n)
			if len(tr.Labels) > 0 {
				t.label = tr.Labels[j%len(tr.Labels)] + strconv.Itoa(10+int(mix(uint64(n))%890))
			}
		}
		size := 1
		if (tr.Crossing != Span{}) {
			size = 2
		}
		for j := 0; j < len(group); j += size {
			if !s.place(group[j:min(j+size, len(group))]) {
				return nil, fmt.Errorf("traffic %d: no path stays within %v m for %v: shorten the scene", i+1, tr.Radius, s.Duration)
			}
		}
		first += tr.Count
	}
	return targets, nil
}

// steps returns the number of steps in the scene.
func (s *Scene) steps() int {
	if s.Duration == 0 {
		return math.MaxInt
	}
	return int((s.Duration + s.Step - 1) / s.Step)
}

// place draws one target or a crossing pair, and reports whether it found room.
func (s *Scene) place(group []target) bool {
	for range maxDraws {
		for i := range group {
			s.draw(&group[i])
		}
		if group[0].traffic.Edge != Inside {
			return true
		}
		if len(group) == 2 {
			s.cross(&group[0], &group[1])
		}
		if s.staysInside(group[0]) && (len(group) == 1 || s.staysInside(group[1])) {
			return true
		}
	}
	return false
}

func (s *Scene) draw(t *target) {
	tr, d, dt := t.traffic, &t.dice, s.Step.Seconds()
	t.birth, t.last = max(0, int(d.in(tr.Birth)/dt)), s.steps()-1
	if (tr.Death != Span{}) {
		t.last = min(t.last, int(d.in(tr.Death)/dt))
	}
	t.heading = d.direction()
	if tr.Streets {
		t.heading = [...]complex128{1, 1i, -1, -1i}[int(4*d.uniform())]
	}
	t.pose = pose{tr.centre() + d.inDisc(tr.Radius), scale(t.heading, d.in(tr.Speed)), d.in(tr.Altitude)}
	t.goStraight(dt)
	if tr.Edge != Inside {
		// The scene opens on traffic that is already under way.
		t.left = 1 + int(float64(t.left)*d.uniform())
	}
	t.plan(dt)
}

// cross moves b so that it meets a.
func (s *Scene) cross(a, b *target) {
	d := &b.dice
	angle := d.sign() * d.in(a.traffic.Crossing) * math.Pi / 180
	b.velocity = a.velocity * cmplx.Rect(d.in(Span{0.97, 1.03}), angle)
	b.birth, b.last, b.alt = a.birth, a.last, a.alt
	steps := int(float64(a.last-a.birth) * d.in(Span{0.35, 0.65}))
	p, q := *a, *b
	for range steps {
		p.advance(s.Step.Seconds())
		q.advance(s.Step.Seconds())
	}
	b.at += p.at - q.at
}

// staysInside plays a copy of a target to its end.
func (s *Scene) staysInside(t target) bool {
	for range t.last - t.birth + 1 {
		if cmplx.Abs(t.at-t.traffic.centre()) > t.traffic.Radius {
			return false
		}
		t.advance(s.Step.Seconds())
	}
	return true
}
