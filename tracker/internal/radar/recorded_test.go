package radar_test

import (
	"cmp"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/tracker"
)

// peerGOSPA is that of Stone Soup 1.9.1, tuned for each reference scene.
var peerGOSPA = map[string]float64{"sparse": 149.2, "crossing": 127.2, "clutter": 218.8, "manoeuvre": 179.8}

func TestReferenceScenesBeatTheTunedPeer(t *testing.T) {
	product := 1.0
	for name, peer := range peerGOSPA {
		scene := draw(name, 0, 1, 0) // for its settings, which are the reference scene's
		r := play(t, scene.Config(), readShared(t, "scenes/"+name+"/plots.csv"))
		gospa := r.score(readTruth(t, "scenes/"+name+"/truth.csv"), 0).GOSPA
		between(t, name+" GOSPA", gospa, 0, 1.03*peer)
		product *= gospa / peer
	}
	between(t, "geometric mean of the ratios", math.Pow(product, 0.25), 0, 0.95)
}

func TestBoatsOnRealRadar(t *testing.T) {
	for _, c := range []struct {
		name                        string
		sigma, detection, period    float64
		radius, peerCover, peerRMSE float64
		boats                       int
	}{
		{"joyride", 20, 0.85, 2.5, 100, 0.99, 28.2, 1},
		{"autoferry2", 6, 0.9, 1.7, 30, 0.97, 7.1, 2},
		{"autoferry16", 6, 0.9, 1.7, 30, 0.94, 5.3, 2},
	} {
		cfg := tracker.Config{Targets: tracker.TargetConfig{MaxSpeed: 15}, Sensors: map[string]tracker.SensorConfig{
			"radar": {Sigma: c.sigma, DetectionProbability: c.detection, ScanPeriod: tracker.Duration(c.period * 1e9)}}}
		plots := readShared(t, "data/radar/"+c.name+"_radar.csv")
		r := play(t, cfg, plots)
		errs, chances, holders := nearestTracks(r.Updates, plots, readTruth(t, "data/radar/"+c.name+"_truth.csv"), c.radius)
		between(t, c.name+" coverage", float64(len(errs))/float64(chances), c.peerCover-0.02, 1)
		between(t, c.name+" tracks", float64(holders), float64(c.boats), float64(c.boats))

		slices.Sort(errs)
		errs = errs[:min(len(errs), int(math.Round(c.peerCover*float64(chances))))]
		sum := 0.0
		for _, e := range errs {
			sum += e * e
		}
		between(t, c.name+" RMSE", math.Sqrt(sum/float64(len(errs))), 0, 1.05*c.peerRMSE)
	}
}

// nearestTracks returns the distance from each target to its nearest track at each
// scan where that is within radius, the number of targets times scans, and how
// many pairs of target and track those distances came from.
func nearestTracks(updates []tracker.Update, plots []tracker.Measurement, truth []sim.Truth, radius float64) (errs []float64, chances, holders int) {
	paths, pairs := map[string][]sim.Truth{}, map[[2]string]bool{}
	for _, p := range truth {
		paths[p.ID] = append(paths[p.ID], p)
	}
	for _, scan := range slices.CompactFunc(slices.Clone(plots), func(a, b tracker.Measurement) bool { return a.Time == b.Time }) {
		for id, path := range paths {
			k, _ := slices.BinarySearchFunc(path, scan.Time, func(p sim.Truth, time int64) int { return cmp.Compare(p.Time, time) })
			if k == len(path) || scan.Time < path[0].Time {
				continue
			}
			a, b := path[max(k, 1)-1], path[max(k, 1)]
			f := float64(scan.Time-a.Time) / float64(b.Time-a.Time)
			x, y := a.Position[0]*(1-f)+b.Position[0]*f, a.Position[1]*(1-f)+b.Position[1]*f
			best, holder := radius, ""
			for _, u := range updates {
				if d := math.Hypot(u.Position[0]-x, u.Position[1]-y); u.Time == scan.Time && believed(&u) && d < best {
					best, holder = d, u.Track
				}
			}
			if chances++; holder != "" {
				errs, pairs[[2]string{id, holder}] = append(errs, best), true
			}
		}
	}
	return errs, chances, len(pairs)
}

func TestAirportRadarKeepsItsOwnLinks(t *testing.T) {
	plots := readShared(t, "data/radar/lebl_smr.csv")
	for i := range plots { // a label is passed on, and has no part in association
		plots[i].ID, plots[i].Label = "", plots[i].ID
	}
	r := play(t, tracker.Config{Targets: tracker.TargetConfig{MaxSpeed: 100}, Sensors: map[string]tracker.SensorConfig{"smr": {
		Position: &tracker.Site{X: new(0.0), Y: new(0.0)}, SigmaRange: 5, SigmaAzimuth: 0.2,
		DetectionProbability: 0.95, ScanPeriod: tracker.Duration(time.Second),
	}}}, plots)

	type plot struct {
		time  int64
		label string
	}
	taker, last := map[plot]string{}, map[string]string{}
	for _, u := range r.Updates {
		if u.Gate == tracker.GateAccepted {
			taker[plot{u.Time, u.Label}] = u.Track
		}
	}
	var links, kept float64
	for _, m := range plots {
		track := taker[plot{m.Time, m.Label}]
		if before, linked := last[m.Label]; linked {
			if links++; track != "" && track == before {
				kept++
			}
		}
		last[m.Label] = track
	}
	between(t, "share of links kept", kept/links, 0.999, 1)
}
