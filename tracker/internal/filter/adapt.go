package filter

import "math"

// When nobody stated a sensor's error, the bank learns for each target how far the
// default falls short. The level climbs while fixes lie further off than most
// should, and faster the longer that lasts; else it sinks by one. So it follows a
// quantile of the NIS, which a spike of any size moves no more than any other fix.
// It never goes below the default: slowly wandering error would pass for precision.
const (
	levelsPerDoubling = 8   // of the variance
	maxNoiseLevel     = 160 // a thousand times the deviation
	farNIS            = 3   // 22% of two-dimensional fixes lie beyond it
	longestRun        = 6
)

var noiseScales = func() (scales [256]float64) {
	for level := range scales {
		scales[level] = math.Exp2(float64(level) / levelsPerDoubling)
	}
	return scales
}()

func (m *Model) noiseScale(t Track, f *Fix) float64 {
	if f.Guessed && m.Kind == Auto {
		return noiseScales[t.NoiseLevel]
	}
	return 1
}

func (h *Head) learnNoise(nis float64) {
	if nis > farNIS {
		h.NoiseRun = min(h.NoiseRun+1, longestRun)
		h.NoiseLevel = min(h.NoiseLevel+2*h.NoiseRun, maxNoiseLevel)
	} else {
		h.NoiseRun, h.NoiseLevel = 0, max(h.NoiseLevel, 1)-1
	}
}

// judgeHeight adds the verdict on a height to r. A height that fails its own gate
// is passed over, and the rest of the fix is used. After two in a row the
// track's height is in doubt, and the next one is taken.
func (m *Model) judgeHeight(t Track, f *Fix, nis, nats float64, r *Result) {
	if nis <= m.Gates[1] {
		r.NIS, r.Information, r.Dimension = r.NIS+nis, r.Information+nats, r.Dimension+1
		t.HeightMisses = 0
	} else if t.HeightMisses++; t.HeightMisses >= 2 {
		m.forgetHeight(t, r.Position[up], 10*math.Abs(f.Position[up]-r.Position[up]))
		t.HeightMisses = 0
	}
}
