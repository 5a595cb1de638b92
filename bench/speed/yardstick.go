package speed

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mathext/prng"

	"github.com/trackline/trackline/kfcore/tile"
)

// The work of bench/yardstick/step.cpp.
const (
	yardstickSteps    = 8
	yardstickNoise    = 0.5
	yardstickGate     = 16.266
	yardstickVariance = 100
	// slowTracks is the most tracks that the general matrix libraries are given.
	slowTracks = 20_000
)

// BuiltYardstick returns the program that bench/yardstick/run has built, or ""
// if there is none.
func BuiltYardstick() string {
	home, _ := os.UserHomeDir() // With no home, the path is refused below.
	path := filepath.Join(cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(home, ".cache")), "trackline", "yardstick")
	if _, err := exec.LookPath(path); err != nil || !filepath.IsAbs(path) {
		return ""
	}
	return path
}

func runYardstick(ctx context.Context, program string, tracks int) ([]Baseline, error) {
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, program, strconv.Itoa(tracks))
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("the yardstick %s: %w %s", program, err, bytes.TrimSpace(complaint.Bytes()))
	}
	var baselines []Baseline
	for line := range strings.SplitSeq(strings.TrimSpace(string(out)), "\n") {
		var b Baseline
		var n int
		if _, err := fmt.Sscan(line, &b.Name, &n, &b.NsPerStep, &b.Checksum); err != nil || n != tracks {
			return nil, fmt.Errorf("the yardstick %s printed %q, not a name, %d, a time and a checksum", program, line, tracks)
		}
		b.Name = "C++, " + b.Name
		baselines = append(baselines, b)
	}
	return baselines, nil
}

// yardstickReports returns the yardstick's very input: noise about the origin,
// with an outlier for one track in fifty.
func yardstickReports(tiles int) []tile.Report3 {
	reports, noise := tile.Make[tile.Report3](tiles), newCppNormal()
	for i := range tiles * tile.Lanes {
		r, lane := &reports[i/tile.Lanes], i%tile.Lanes
		r.Dt[lane] = 0.5 + float64(i%7)*0.1
		for axis := range r.Z {
			r.Z[axis][lane] = 5 * noise.next()
		}
		if i%50 == 0 {
			r.Z[0][lane] += 1e4
		}
		for k, v := range [...]float64{25, 2, 25, 1, 3, 36} {
			r.R[k][lane] = v
		}
	}
	return reports
}

// cppNormal draws what GNU's std::normal_distribution draws from
// std::mt19937_64(1): pairs by Marsaglia's polar method, the second one first.
type cppNormal struct {
	source *prng.MT19937_64
	spare  float64
	held   bool
}

func newCppNormal() *cppNormal {
	n := &cppNormal{source: prng.NewMT19937_64()}
	n.source.Seed(1)
	return n
}

func (n *cppNormal) next() float64 {
	if n.held {
		n.held = false
		return n.spare
	}
	for {
		x, y := float64(n.source.Uint64())/(1<<63)-1, float64(n.source.Uint64())/(1<<63)-1
		if r2 := x*x + y*y; r2 > 0 && r2 <= 1 {
			scale := math.Sqrt(-2 * math.Log(r2) / r2)
			n.spare, n.held = x*scale, true
			return y * scale
		}
	}
}
