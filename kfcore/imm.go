package kfcore

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/trackline/trackline/kfcore/internal/small"
)

// IMM is the interacting multiple model filter, for a target that switches
// between ways of moving. It keeps one estimate for each motion model, all of
// the same state, and the probability that each model is the one in force.
type IMM struct {
	transition small.Matrix
	now, next  mixture
	filter     Filter // steps each model in turn
	angles     []int
	weights    []float64
	offset     small.Matrix
}

type mixture struct {
	modes         []normal
	probabilities []float64
}

// NewIMM returns a filter whose models all start from prior, with the given
// probabilities. Row i of transition holds the probabilities that model i gives
// way to each model in one step. The probabilities, and each row, must sum to 1.
func NewIMM(prior Gaussian, probabilities []float64, transition mat.Matrix) (*IMM, error) {
	count := len(probabilities)
	f := &IMM{
		now:     mixture{make([]normal, count), slices.Clone(probabilities)},
		next:    mixture{make([]normal, count), make([]float64, count)},
		weights: make([]float64, count),
	}
	if err := loadMatrix(&f.transition, "the transition matrix", transition, count, count); err != nil {
		return nil, err
	}
	if err := checkProbabilities("the probabilities", probabilities); err != nil {
		return nil, err
	}
	for i := range count {
		if err := checkProbabilities(fmt.Sprintf("transition row %d", i), f.transition.Row(i)); err != nil {
			return nil, err
		}
		if err := f.now.modes[i].load(prior); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func checkProbabilities(name string, p []float64) error {
	if err := checkNumbers(name, p...); err != nil {
		return err
	}
	if floats.Min(p) < 0 || math.Abs(floats.Sum(p)-1) > 1e-9 {
		return fmt.Errorf("%w: %s %v must sum to 1, with none negative", ErrParameter, name, p)
	}
	return nil
}

// Predict mixes the models' estimates by the chance of each switch, then moves
// each on by its own motion. The first motion's Angles are used in mixing.
func (f *IMM) Predict(motions ...Motion) error {
	if len(motions) != len(f.now.modes) || len(motions) == 0 {
		return fmt.Errorf("%w: %d motions for %d models", ErrDimension, len(motions), len(f.now.modes))
	}
	for j := range motions {
		if err := f.predictMode(j, &motions[j], motions[0].Angles); err != nil {
			return fmt.Errorf("model %d: %w", j, err)
		}
	}
	return f.commit(motions[0].Angles)
}

// commit makes f.next the estimate, unless its models lie so far apart that
// their mixture overflows.
func (f *IMM) commit(angles []int) error {
	f.now, f.next = f.next, f.now
	merged := &f.filter.next
	f.merge(merged, f.now.probabilities, angles)
	if err := merged.checkResult(); err != nil {
		f.now, f.next = f.next, f.now
		return err
	}
	f.angles = append(f.angles[:0], angles...)
	return nil
}

func (f *IMM) predictMode(j int, m *Motion, angles []int) error {
	start := &f.filter.now
	if err := f.filter.motion.load(m, f.now.modes[j].x.Rows); err != nil {
		return err
	}
	for i, p := range f.now.probabilities {
		f.weights[i] = p * f.transition.At(i, j)
	}
	total := floats.Sum(f.weights)
	f.next.probabilities[j] = total
	if total > 0 {
		for i := range f.weights {
			f.weights[i] /= total
		}
		f.merge(start, f.weights, angles)
	} else { // Nothing leads to this model now.
		start.copy(&f.now.modes[j])
	}
	if err := f.filter.motion.predict(&f.next.modes[j], start, &f.filter.temp); err != nil {
		return err
	}
	return f.next.modes[j].checkResult()
}

// Update takes z into every model, and weighs the models by how well each
// foresaw it. The log-likelihood returned is that of the whole mixture; the NIS
// and information are the models' own, averaged by their new probabilities.
func (f *IMM) Update(s Sensor, z mat.Vector) (Innovation, error) {
	if len(f.now.modes) == 0 {
		return Innovation{}, fmt.Errorf("%w: an IMM must come from NewIMM", ErrDimension)
	}
	// Logarithms keep the weights finite when every likelihood underflows.
	logWeights := f.weights
	each := make([]Innovation, 0, 8)
	for j := range f.now.modes {
		f.filter.now.copy(&f.now.modes[j])
		innovation, err := f.filter.Update(s, z)
		if err != nil {
			return Innovation{}, err
		}
		f.next.modes[j].copy(&f.filter.now)
		logWeights[j] = math.Log(f.now.probabilities[j]) + innovation.LogLikelihood
		each = append(each, innovation)
	}
	copy(f.next.probabilities, logWeights)
	whole := Innovation{LogLikelihood: normaliseLogs(f.next.probabilities)}
	for j, p := range f.next.probabilities {
		whole.NIS += p * each[j].NIS
		whole.Information += p * each[j].Information
	}
	return whole, f.commit(f.angles)
}

// normaliseLogs turns the logarithms of weights into probabilities, and
// returns the logarithm of the weights' sum.
func normaliseLogs(w []float64) float64 {
	top := floats.Max(w)
	for i := range w {
		w[i] = math.Exp(w[i] - top)
	}
	sum := floats.Sum(w)
	floats.Scale(1/sum, w)
	return top + math.Log(sum)
}

// Estimate returns the mean and covariance of the mixture of the models.
func (f *IMM) Estimate() Gaussian {
	var merged normal
	if len(f.now.modes) > 0 {
		f.merge(&merged, f.now.probabilities, f.angles)
	}
	return merged.gaussian()
}

// Probabilities returns the probability of each model.
func (f *IMM) Probabilities() []float64 { return slices.Clone(f.now.probabilities) }

// merge sets dst to the moments of the models mixed with the given weights. It
// works in differences from the heaviest, so that angles average rightly.
func (f *IMM) merge(dst *normal, weights []float64, angles []int) {
	origin := &f.now.modes[floats.MaxIdx(weights)].x
	dst.x.Copy(origin)
	for i, w := range weights {
		dst.x.Add(w, f.difference(i, origin, angles))
	}
	dst.p.Zero(origin.Rows, origin.Rows)
	for i, w := range weights {
		spread := f.difference(i, &dst.x, angles)
		dst.p.Add(w, &f.now.modes[i].p)
		dst.p.AddOuter(w, spread, spread)
	}
}

func (f *IMM) difference(mode int, from *small.Matrix, angles []int) *small.Matrix {
	f.offset.Copy(&f.now.modes[mode].x)
	f.offset.Add(-1, from)
	wrapAngles(&f.offset, angles)
	return &f.offset
}
