package tracker_test

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/bench/score"
	"github.com/trackline/trackline/bench/sim"
	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

// metresApart returns the horizontal distance between two geodetic positions that are near each other.
func metresApart(a, b [3]float64) float64 {
	east, north := geo.Radii(a[0])
	return math.Hypot((b[0]-a[0])*north, (b[1]-a[1])*east*math.Cos(a[0]*math.Pi/180)) * math.Pi / 180
}

// displaced returns a geodetic position moved some metres east and north.
func displaced(p [3]float64, east, north float64) [3]float64 {
	local := geo.NewLocal(p)
	moved := local.ToGeodetic([3]float64{east, north})
	return [3]float64{moved[0], moved[1], p[2]}
}

func TestAutoBeatsTheBestConstantVelocityFilterOnARealDrive(t *testing.T) {
	truth := recorded(t, "nmea/MTV.Local1.SPAN.20200206-181434.gga")
	for seed := range uint64(3) {
		random := noise(seed)
		var ms, told []tracker.Measurement // told marks the spikes, for the baseline
		spikes := map[int]bool{}
		for i, m := range truth {
			east, north := 5*random.NormFloat64(), 5*random.NormFloat64()
			fix := tracker.Measurement{Time: m.Time, ID: "car", Frame: tracker.Geodetic}
			if i > 1 && random.Float64() < 0.02 {
				sin, cos := math.Sincos(2 * math.Pi * random.Float64())
				size := 100 + 400*random.Float64()
				east, north, spikes[i] = east+size*sin, north+size*cos, true
			}
			fix.Position = displaced(m.Position, east, north)
			if ms = append(ms, fix); spikes[i] {
				fix.Has, fix.Sigma = tracker.HasSigma, 1e7
			}
			told = append(told, fix)
		}
		rmse := func(updates []tracker.Update) float64 {
			sum := 0.0
			for i, u := range updates {
				sum += math.Pow(metresApart(truth[i].Position, u.Position), 2)
			}
			return math.Sqrt(sum / float64(len(truth)))
		}
		smoothed := func(cfg tracker.Config, ms []tracker.Measurement) float64 {
			out, _, err := tracker.Smooth(cfg, ms, 0)
			return rmse(surely(out, err).Updates)
		}
		best, bestSmoothed := math.Inf(1), math.Inf(1)
		for q := 0.5; q < 20; q *= 1.2 {
			cfg := withSigma(5, tracker.ModelCV, q)
			cfg.Gate.Probability = 1
			updates, _ := trackFile(t, cfg, told)
			if best = min(best, rmse(updates)); seed == 0 && q < 5 {
				bestSmoothed = min(bestSmoothed, smoothed(cfg, told))
			}
		}
		updates, _ := trackFile(t, withSigma(5, "", 0), ms)
		caught, lost := 0, 0
		for _, i := range withGate(updates, tracker.GateRejected) {
			if spikes[i] {
				caught++
			} else {
				lost++
			}
		}
		t.Logf("seed %d: RMSE %.2f m, best CV %.2f m, ratio %.3f; %d of %d spikes and %d good fixes rejected", seed, rmse(updates), best, rmse(updates)/best, caught, len(spikes), lost)
		within(t, "RMSE against the best CV", rmse(updates)/best, 0, 0.97)
		within(t, "share of spikes rejected", float64(caught)/float64(len(spikes)), 0.97, 1)
		within(t, "share of good fixes rejected", float64(lost)/float64(len(ms)), 0, 0.005)
		if seed == 0 {
			got := smoothed(withSigma(5, "", 0), ms)
			t.Logf("smoothed: RMSE %.2f m, best CV %.2f m", got, bestSmoothed)
			within(t, "smoothed RMSE against the best CV", got/bestSmoothed, 0, 0.97)
		}
	}
}

func TestTheSolentLosesItsWildFixAndLittleElse(t *testing.T) {
	ms := recorded(t, "ais/SolentAIS_20160112_130211.csv")
	updates, stats := trackFile(t, tracker.Config{}, ms)
	ships, wild := map[string]bool{}, false
	for _, u := range updates {
		ships[u.Track], wild = true, wild || u.Track == "245188000" && u.Gate == tracker.GateRejected
		within(t, "longitude", u.Position[1], -2, 0)
	}
	if len(ships) != 91 || !wild || stats.Counts[tracker.Duplicate] != 3 {
		t.Errorf("%d ships; the wild fix rejected: %v; counts %v", len(ships), wild, stats.Counts)
	}
	within(t, "share rejected", float64(stats.Counts[tracker.Rejected]-1)/float64(len(ms)), 0, 0.005)
}

func TestRealFeedsKeepTheirFixesAndLoseTheirSpikes(t *testing.T) {
	for name, topSpeed := range map[string]float64{
		"ais/SolentAIS_20160112_130211.csv": 30, "ais/NYHarbor_2020_06_30_first_hour.csv": 30, "adsb/OpenSky_Plane_States.csv": 400,
		"fleet/capmetro_2016-01-17.csv": 40, "fleet/liverpool_route14_outbound.csv": 40,
	} {
		t.Run(name, func(t *testing.T) {
			ms := recorded(t, name)
			_, stats := trackFile(t, tracker.Config{}, ms)
			t.Logf("%d of %d fixes rejected", stats.Counts[tracker.Rejected], len(ms))
			within(t, "share rejected", float64(stats.Counts[tracker.Rejected])/float64(len(ms)), 0, 0.01)

			type key struct {
				id   string
				time int64
			}
			random, spiked, last, since := noise(1), map[key]bool{}, map[string]int64{}, map[string]int{}
			ms = slices.DeleteFunc(ms, func(m tracker.Measurement) bool {
				gap := float64(m.Time-last[m.ID]) / 1e9
				last[m.ID] = m.Time
				if since[m.ID]++; since[m.ID] > 8 && gap > 0 && gap < 900 && gap*topSpeed < 25_000 && random.IntN(4) == 0 {
					spiked[key{m.ID, m.Time}], since[m.ID] = true, 0
				}
				return gap == 0
			})
			for i := range ms {
				if sin, cos := math.Sincos(2 * math.Pi * random.Float64()); spiked[key{ms[i].ID, ms[i].Time}] {
					ms[i].Position = displaced(ms[i].Position, 50_000*sin, 50_000*cos)
				}
			}
			updates, _ := trackFile(t, tracker.Config{}, ms)
			within(t, "spikes", float64(len(spiked)), 50, 1e6)
			for _, i := range withGate(updates, tracker.GateRejected) {
				delete(spiked, key{updates[i].Track, updates[i].Time})
			}
			if len(spiked) > 0 {
				t.Errorf("spikes that passed: %v", spiked)
			}
		})
	}
}

func TestTheStatedSigmaIsHonest(t *testing.T) {
	for _, name := range []string{"air", "sea", "road"} {
		for _, velocity := range []float64{0, 0.1, 1} { // its error; zero for none
			scene := surely(sim.Preset(name, 30, 1))
			scene.Feeds[0].SigmaVelocity = velocity
			cfg := scene.Config()
			cfg.Targets = tracker.TargetConfig{}
			r := surely(score.Run(&scene, cfg, score.Options{}))
			t.Logf("%s, velocity to %v m/s: %.1f%% within the 95%% ellipse, RMSE %.1f m", name, velocity, 100*r.Within95, r.RMSE)
			// Precise velocities leave little error but what the bank allows for and the
			// simulation lacks, such as a parked receiver's wander. So it errs wide there.
			within(t, name+": share within the 95% ellipse", r.Within95, 0.93, map[float64]float64{0: 0.97, 0.1: 0.99, 1: 0.975}[velocity])
		}
	}
}

func TestLidarAndRadarMeetTheCourseMarks(t *testing.T) {
	ms := recorded(t, "radar/udacity.csv")
	for i := range ms {
		ms[i].ID = "car"
	}
	updates, _ := trackFile(t, tracker.Config{
		Sensors: map[string]tracker.SensorConfig{"lidar": {Sigma: 0.15},
			"radar": {Position: &tracker.Site{X: new(0.0), Y: new(0.0)}, SigmaRange: 0.3, SigmaAzimuth: 0.03 * 180 / math.Pi, SigmaRangeRate: 0.3}},
		Targets: tracker.TargetConfig{Model: tracker.ModelCV, ProcessNoise: 0.45}}, ms)
	source := strings.Split(string(surely(os.ReadFile(need.Shared(t, "data/radar/obj_pose-laser-radar-synthetic-input.txt")))), "\n")
	var squares [4]float64
	for i, u := range updates {
		fields := strings.Fields(source[i])
		for k, got := range []float64{u.Position[0], u.Position[1], u.Velocity[0], u.Velocity[1]} {
			squares[k] += math.Pow(got-surely(strconv.ParseFloat(fields[len(fields)-6+k], 64)), 2) / float64(len(ms))
		}
	}
	for k, mark := range []float64{0.11, 0.11, 0.52, 0.52} {
		t.Logf("RMSE %.3f, mark %v", math.Sqrt(squares[k]), mark)
		within(t, "RMSE", math.Sqrt(squares[k]), 0, mark)
	}
}
