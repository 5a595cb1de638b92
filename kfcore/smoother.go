package kfcore

import (
	"fmt"
	"slices"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Step is what a smoother needs of one step of a filter.
type Step struct {
	// Motion led from the step before to this one. The first step's is ignored.
	Motion Motion
	// Filtered is the estimate at the end of the step, after any updates.
	Filtered Gaussian
}

// Smooth is the Rauch–Tung–Striebel smoother. It returns the estimate at each
// step given all the measurements, earlier and later. For linear models the
// means are the most probable whole trajectory; a nonlinear motion is
// linearised at the filtered means.
func Smooth(steps []Step) ([]Gaussian, error) {
	var c chain
	for i := range steps {
		if err := c.push(&steps[i]); err != nil {
			return nil, fmt.Errorf("step %d: %w", i, err)
		}
	}
	return c.smooth(len(steps))
}

// FixedLag smooths a stream: it gives each step's estimate a fixed number of
// steps late, improved by what came in between. Its memory, and the time that
// a step takes, grow with the lag alone.
type FixedLag struct {
	lag   int
	chain chain
}

// NewFixedLag returns a smoother that waits for lag further steps.
func NewFixedLag(lag int) (*FixedLag, error) {
	if lag < 0 {
		return nil, fmt.Errorf("%w: lag %d is negative", ErrParameter, lag)
	}
	return &FixedLag{lag: lag}, nil
}

// Push adds a step, and returns the smoothed estimate of the one lag steps
// before it. For the first lag steps there is none, and ok is false.
func (s *FixedLag) Push(step Step) (smoothed Gaussian, ok bool, err error) {
	count := len(s.chain.links)
	if err := s.chain.push(&step); err != nil {
		return Gaussian{}, false, err
	}
	oldest, err := s.chain.smooth(1)
	if err != nil {
		s.chain.links = s.chain.links[:count]
		return Gaussian{}, false, err
	}
	if count < s.lag {
		return Gaussian{}, false, nil
	}
	s.chain.links = slices.Delete(s.chain.links, 0, 1)
	return oldest[0], true, nil
}

// Flush ends the stream. It returns the estimates that Push has not, oldest
// first, and leaves the smoother ready for a new stream.
func (s *FixedLag) Flush() []Gaussian {
	rest, _ := s.chain.smooth(len(s.chain.links)) // The last Push made this pass without error.
	s.chain.links = nil
	return rest
}

// link is one step, with what the backward pass needs to reach it from the
// next. It holds no Motion, so users may reuse their matrices.
type link struct {
	normal                       // as filtered
	given           small.Matrix // the covariance, were the next state known
	gain, predicted small.Matrix
	angles          []int
}

type chain struct {
	links []*link

	motion dynamics
	next   normal
	root   small.Cholesky
	a, fp  small.Matrix
}

func (c *chain) push(step *Step) error {
	added := new(link)
	if err := added.load(step.Filtered); err != nil {
		return err
	}
	if len(c.links) > 0 {
		last := c.links[len(c.links)-1]
		if err := checkMatrix(&added.x, "Step.Filtered.Mean", last.x.Rows, 1); err != nil {
			return err
		}
		if err := c.connect(last, &step.Motion); err != nil {
			return err
		}
	}
	c.links = append(c.links, added)
	return nil
}

// connect works out the gain C = P·Fᵀ·(P⁻)⁻¹ and the covariance given the next
// state. That is written (I − C·F)·P·(I − C·F)ᵀ + C·Q·Cᵀ, since the usual
// P − C·P⁻·Cᵀ cancels when a track starts from a large covariance.
func (c *chain) connect(l *link, m *Motion) error {
	n := l.x.Rows
	if err := c.motion.load(m, n); err != nil {
		return err
	}
	if err := c.motion.predict(&c.next, &l.normal, &c.fp); err != nil {
		return err
	}
	if err := c.next.checkResult(); err != nil {
		return err
	}
	if err := factorDefinite(&c.root, "the predicted covariance", &c.next.p); err != nil {
		return err
	}
	c.root.Solve(&c.fp)
	l.gain.Transpose(&c.fp)
	l.predicted.Copy(&c.next.x)
	l.angles = slices.Clone(m.Angles)

	c.a.Identity(n)
	c.a.AddMul(-1, &l.gain, &c.motion.matrix)
	l.given.Zero(n, n)
	l.given.AddSandwich(&c.a, &l.p, &c.fp)
	l.given.AddSandwich(&l.gain, &c.motion.noise, &c.fp)
	return nil
}

// smooth runs back from the last step, and returns the estimates of the first count.
func (c *chain) smooth(count int) ([]Gaussian, error) {
	smoothed := make([]Gaussian, count)
	later, here := new(normal), new(normal)
	for i, l := range slices.Backward(c.links) {
		here.copy(&l.normal)
		if i < len(c.links)-1 {
			later.x.Add(-1, &l.predicted)
			wrapAngles(&later.x, l.angles)
			here.x.AddMul(1, &l.gain, &later.x)
			wrapAngles(&here.x, l.angles)
			here.p.Copy(&l.given)
			here.p.AddSandwich(&l.gain, &later.p, &c.fp)
			if err := here.checkResult(); err != nil {
				return nil, err
			}
		}
		if i < count {
			smoothed[i] = here.gaussian()
		}
		later, here = here, later
	}
	return smoothed, nil
}
