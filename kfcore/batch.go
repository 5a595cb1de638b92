package kfcore

import (
	"fmt"
	"math"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
	"github.com/trackline/trackline/kfcore/tile"
)

// Batch is many constant-velocity filters, in two or three dimensions, that step
// together in vector registers. Each equals a [Filter] under [ConstantVelocity]
// and [Position], with its own time step and R.
//
// Give any of the filters a measurement with Measure, then call Step. Filters are
// numbered from 0. Package [tile] is the same core without the checks.
type Batch struct {
	n, axes  int
	q        float64
	tracks   columns // tile.CV2 or tile.CV3
	reports  columns // tile.Report2 or tile.Report3
	verdicts []tile.Verdict
	// ln det R of each filter's measurement, for the next step and of the last; NaN for none.
	next, last []float64
	gate       float64 // of the last step

	estimate normal
	z, r     small.Matrix
	root     small.Cholesky
}

// columns holds tiles as plain vectors, size to a tile.
type columns struct {
	vectors []tile.Vec
	size    int
}

func newColumns(tiles, size int) columns { return columns{tile.Make[tile.Vec](tiles * size), size} }

// at returns number k of filter i.
func (c columns) at(i, k int) *float64 { return &c.vectors[i/tile.Lanes*c.size+k][i%tile.Lanes] }

// tilesOf returns c as the type that a kernel takes.
func tilesOf[T any](c columns) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(c.vectors))), len(c.vectors)/c.size)
}

// triangle returns the place of element (i, j), j ≤ i, in a lower triangle that is stored by rows.
func triangle(i, j int) int { return i*(i+1)/2 + j }

// NewBatch returns n filters that start from prior, whose 4 or 6 states are the
// position on each axis and then the velocity. q is the spectral density of the
// white acceleration on each axis.
func NewBatch(n int, prior Gaussian, q float64) (*Batch, error) {
	b := &Batch{n: n, q: q}
	if err := b.estimate.load(prior); err != nil {
		return nil, err
	}
	states := b.estimate.x.Rows
	switch {
	case states != 4 && states != 6:
		return nil, fmt.Errorf("%w: the prior has %d states and must have 4 or 6", ErrDimension, states)
	case n < 0 || n > math.MaxInt32/64:
		return nil, fmt.Errorf("%w: %d filters", ErrParameter, n)
	}
	if err := checkExtent("q", q); err != nil {
		return nil, err
	}
	b.axes = states / 2
	tiles := (n + tile.Lanes - 1) / tile.Lanes
	b.tracks, b.reports = newColumns(tiles, states+triangle(states, 0)), newColumns(tiles, 1+b.axes+triangle(b.axes, 0))
	b.verdicts, b.next, b.last = tile.Make[tile.Verdict](tiles), make([]float64, n), make([]float64, n)
	for i := range n {
		b.store(i)
		b.stageNothing(i, 0)
		b.last[i] = math.NaN()
	}
	return b, nil
}

// maxExtent bounds what a batch is given, so that no step can overflow.
const maxExtent = 1e30

// checkExtent checks a number that may not be negative.
func checkExtent(name string, v float64) error {
	if err := checkNumbers(name, v); err != nil {
		return err
	}
	if v < 0 || v > maxExtent {
		return fmt.Errorf("%w: %s is %v and must be from 0 to %v", ErrParameter, name, v, maxExtent)
	}
	return nil
}

// Len returns the number of filters.
func (b *Batch) Len() int { return b.n }

func (b *Batch) check(i int) error {
	if i < 0 || i >= b.n {
		return fmt.Errorf("%w: filter %d of a batch of %d", ErrParameter, i, b.n)
	}
	return nil
}

// Reset gives filter i a new estimate.
func (b *Batch) Reset(i int, estimate Gaussian) error {
	if err := b.check(i); err != nil {
		return err
	}
	if err := b.estimate.load(estimate); err != nil {
		return err
	}
	if err := checkShape(&b.estimate.x, "Gaussian.Mean", 2*b.axes, 1); err != nil {
		return err
	}
	b.store(i)
	return nil
}

func (b *Batch) store(i int) {
	states := 2 * b.axes
	for row, x := range b.estimate.x.Data {
		*b.tracks.at(i, row) = x
		for col := range row + 1 {
			*b.tracks.at(i, states+triangle(row, col)) = b.estimate.p.At(row, col)
		}
	}
}

// Measure gives filter i, for the next step, the position z with covariance r,
// taken dt after its last step. It replaces any given before. After an error
// nothing has changed, for that filter or any other.
func (b *Batch) Measure(i int, dt float64, z mat.Vector, r mat.Symmetric) error {
	if err := loadMatrix(&b.z, "z", z, b.axes, 1); err != nil {
		return err
	}
	if err := loadMatrix(&b.r, "R", r, b.axes, b.axes); err != nil {
		return err
	}
	if err := factorDefinite(&b.root, "R", &b.r); err != nil {
		return err
	}
	if err := b.Coast(i, dt); err != nil {
		return err
	}
	for row, v := range b.z.Data {
		*b.reports.at(i, 1+row) = v
		for col := range row + 1 {
			*b.reports.at(i, 1+b.axes+triangle(row, col)) = b.r.At(row, col)
		}
	}
	b.next[i] = b.root.LogDet()
	return nil
}

// Coast has the next step predict filter i by dt, with no measurement.
func (b *Batch) Coast(i int, dt float64) error {
	if err := b.check(i); err != nil {
		return err
	}
	if err := checkExtent("dt", dt); err != nil {
		return err
	}
	b.stageNothing(i, dt)
	return nil
}

// stageNothing uses a position of NaN, which passes no gate.
func (b *Batch) stageNothing(i int, dt float64) {
	*b.reports.at(i, 0), *b.reports.at(i, 1), b.next[i] = dt, math.NaN(), math.NaN()
}

// Step predicts each filter that was given a measurement or told to coast, and
// updates it if the measurement's NIS is at most gate. The others stay as they
// are. A gate of +Inf passes every measurement.
func (b *Batch) Step(gate float64) error {
	if !(gate >= 0) {
		return fmt.Errorf("%w: the gate is %v and must be at least 0", ErrParameter, gate)
	}
	// An infinite NIS is an overflow, which no gate should pass.
	b.gate = min(gate, math.MaxFloat64)
	switch params := (tile.Params{Q: b.q, Gate: b.gate}); b.axes {
	case 2:
		tile.StepCV2(tilesOf[tile.CV2](b.tracks), tilesOf[tile.Report2](b.reports), b.verdicts, &params)
	case 3:
		tile.StepCV3(tilesOf[tile.CV3](b.tracks), tilesOf[tile.Report3](b.reports), b.verdicts, &params)
	}
	b.last, b.next = b.next, b.last
	for i := range b.n {
		b.stageNothing(i, 0)
	}
	return nil
}

// Innovation returns how filter i's measurement of the last step compared with
// its prediction, and whether it was used. It is zero if there was none.
func (b *Batch) Innovation(i int) (in Innovation, used bool) {
	if b.check(i) != nil || math.IsNaN(b.last[i]) {
		return Innovation{}, false
	}
	v, lane := &b.verdicts[i/tile.Lanes], i%tile.Lanes
	nis, logDetS := v.NIS[lane], math.Log(v.DetS[lane])
	return Innovation{
		NIS:           nis,
		LogLikelihood: -(nis + logDetS + float64(b.axes)*math.Log(2*math.Pi)) / 2,
		Information:   (logDetS - b.last[i]) / 2,
	}, nis <= b.gate
}

// Estimate returns a copy of filter i's estimate, or the zero Gaussian if there is no such filter.
func (b *Batch) Estimate(i int) Gaussian {
	var g Gaussian
	b.EstimateTo(&g, i)
	return g
}

// EstimateTo is [Batch.Estimate] into dst, whose storage it reuses.
func (b *Batch) EstimateTo(dst *Gaussian, i int) {
	if dst == nil {
		return
	}
	if b.check(i) != nil {
		*dst = Gaussian{}
		return
	}
	states := 2 * b.axes
	b.estimate.x.Zero(states, 1)
	b.estimate.p.Zero(states, states)
	for row := range states {
		b.estimate.x.Data[row] = *b.tracks.at(i, row)
		for col := range states {
			b.estimate.p.Row(row)[col] = *b.tracks.at(i, states+triangle(max(row, col), min(row, col)))
		}
	}
	b.estimate.store(dst)
}
