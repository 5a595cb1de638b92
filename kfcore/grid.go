package kfcore

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// Axis divides one element of the state, from Min to Max, into equal cells.
type Axis struct {
	Min, Max float64
	Cells    int
}

func (a Axis) width() float64 { return (a.Max - a.Min) / float64(a.Cells) }

const maxCells = 1 << 24

// Grid is the general Bayes filter. It holds a probability for each cell of a
// box, so a distribution may have any shape, with any number of modes. It is
// exact but for the cells, which should be narrower than any standard deviation
// in play, and the box: probability that leaves it is dropped, and the rest is
// scaled up. Its cost suits one to three dimensions.
type Grid struct {
	axes []Axis
	mass []float64 // sums to 1; the last axis varies fastest
}

// NewGrid returns a filter that starts from prior, which need not be
// normalised. There is one axis for each element of the state, and at most 2²⁴
// cells in all.
func NewGrid(prior Density, axes ...Axis) (*Grid, error) {
	if len(axes) == 0 {
		return nil, fmt.Errorf("%w: a grid needs an axis", ErrDimension)
	}
	cells := 1
	for i, a := range axes {
		if !(a.Cells > 0 && a.width() > 0) || math.IsInf(a.width(), 0) {
			return nil, fmt.Errorf("%w: axis %d, %+v, needs cells and a finite Min below Max", ErrParameter, i, a)
		}
		if a.Cells > maxCells/cells {
			return nil, fmt.Errorf("%w: a grid may have %d cells at most", ErrParameter, maxCells)
		}
		cells *= a.Cells
	}
	g := &Grid{axes: slices.Clone(axes), mass: make([]float64, cells)}
	mass, err := g.sample("the prior", prior)
	if err != nil {
		return nil, err
	}
	if err := g.commit("the prior", mass); err != nil {
		return nil, err
	}
	return g, nil
}

// Cells yields the centre and the probability of each cell. The slice is reused.
func (g *Grid) Cells() iter.Seq2[[]float64, float64] {
	return func(yield func([]float64, float64) bool) {
		for i, x := range g.centres() {
			if !yield(x.Data, g.mass[i]) {
				return
			}
		}
	}
}

// Estimate returns the mean and covariance of the distribution.
func (g *Grid) Estimate() Gaussian {
	var e normal
	weightedMoments(&e, len(g.axes), g.mass, g.centres())
	return e.gaussian()
}

// Density returns the distribution as it is now, interpolated linearly between
// the centres of the cells, and 0 outside the box. To predict through an
// invertible map, make a new grid from its [Density.Through].
func (g *Grid) Density() Density {
	frozen := *g // Steps replace mass, and never write to it.
	return func(x []float64) float64 {
		if len(x) != len(frozen.axes) || len(x) == 0 || floats.HasNaN(x) {
			return math.NaN()
		}
		return frozen.interpolate(x, 0, 0)
	}
}

// interpolate handles one axis, given the cell that the axes before it chose.
func (g *Grid) interpolate(x []float64, axis, cell int) float64 {
	if axis == len(g.axes) {
		return g.mass[cell]
	}
	a := g.axes[axis]
	if x[axis] < a.Min || x[axis] > a.Max {
		return 0
	}
	below, part := math.Modf(min(max((x[axis]-a.Min)/a.width()-0.5, 0), float64(a.Cells-1)))
	cell = cell*a.Cells + int(below)
	value := (1 - part) * g.interpolate(x, axis+1, cell)
	if part > 0 {
		value += part * g.interpolate(x, axis+1, cell+1)
	}
	return value / a.width()
}

// centres yields the index and centre of each cell, in a vector that it reuses.
func (g *Grid) centres() iter.Seq2[int, *small.Matrix] {
	return func(yield func(int, *small.Matrix) bool) {
		var x small.Matrix
		x.Zero(len(g.axes), 1)
		for i := range g.mass {
			rest := i
			for k, a := range slices.Backward(g.axes) {
				x.Data[k] = a.Min + (float64(rest%a.Cells)+0.5)*a.width()
				rest /= a.Cells
			}
			if !yield(i, &x) {
				return
			}
		}
	}
}

// sample returns the value of p at each centre.
func (g *Grid) sample(name string, p Density) ([]float64, error) {
	if p == nil {
		return nil, fmt.Errorf("%w: %s is nil", ErrParameter, name)
	}
	values := make([]float64, len(g.mass))
	for i, x := range g.centres() {
		values[i] = p(x.Data)
		if err := checkDensity(name, values[i], x); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func checkDensity(name string, value float64, x *small.Matrix) error {
	switch {
	case value < 0:
		return fmt.Errorf("%w: %s is negative at %v", ErrParameter, name, x.Data)
	case !(value <= math.MaxFloat64):
		return fmt.Errorf("%w: %s is %v at %v", ErrNotFinite, name, value, x.Data)
	}
	return nil
}

// commit normalises mass and makes it the distribution.
func (g *Grid) commit(name string, mass []float64) error {
	total := floats.Sum(mass)
	if err := checkNumbers(name, total); err != nil {
		return err
	}
	if total == 0 {
		return fmt.Errorf("%w: %s leaves no probability in the grid", ErrInfeasible, name)
	}
	for i := range mass {
		mass[i] /= total
	}
	g.mass = mass
	return nil
}

// weightedMoments sets dst to the mean and covariance of vectors of n elements.
func weightedMoments(dst *normal, n int, weights []float64, vectors iter.Seq2[int, *small.Matrix]) {
	dst.x.Zero(n, 1)
	dst.p.Zero(n, n)
	for i, v := range vectors {
		dst.x.Add(weights[i], v)
	}
	var offset small.Matrix
	for i, v := range vectors {
		offset.Copy(v)
		offset.Add(-1, &dst.x)
		dst.p.AddOuter(weights[i], &offset, &offset)
	}
}
