package feed_test

import (
	"os"
	"slices"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

func TestRecordedTables(t *testing.T) {
	for _, want := range []struct {
		path               string
		rows, ids, seconds int
		noCourse           int // -1 where the file's notes do not say
	}{
		{"ais/SolentAIS_20160112_130211.csv", 18623, 91, 5071, 1027},
		{"ais/NYHarbor_2020_06_30_first_hour.csv", 8689, 295, 3599, 777},
		{"adsb/OpenSky_Plane_States.csv", 6052, 84, -1, -1},
		{"fleet/capmetro_2016-01-17.csv", 34909, 129, 35697, -1},
		{"fleet/liverpool_route14_outbound.csv", 1533, 8, 8664, 399},
		{"radar/lebl_smr.csv", 37570, -1, -1, -1},
		{"radar/autoferry2_radar.csv", 437, 1, -1, -1},
		{"radar/autoferry16_lidar.csv", 272, 1, -1, -1},
		{"radar/joyride_radar.csv", 326, 1, 543, -1},
		{"radar/udacity.csv", 500, 1, 25, -1},
	} {
		t.Run(want.path, func(t *testing.T) {
			file, err := os.Open(need.Shared(t, "data/"+want.path))
			if err != nil {
				t.Fatal(err)
			}
			defer file.Close()
			got := readAll(file, feed.Options{})
			if got.err != nil || len(got.ms) != want.rows || got.counts.Malformed > 0 {
				t.Fatalf("%d rows, %+v, %v", len(got.ms), got.counts, got.err)
			}
			ids, noCourse := map[string]bool{}, 0
			var times []int64
			for _, m := range got.ms {
				ids[m.ID], times = true, append(times, m.Time)
				if m.Has&tracker.HasCourse == 0 {
					noCourse++
				} else if m.Course < 0 || m.Course >= 360 {
					t.Fatalf("course %v", m.Course)
				}
			}
			seconds := int((slices.Max(times) - slices.Min(times) + 5e8) / 1e9)
			for what, n := range map[string][2]int{"ids": {len(ids), want.ids}, "seconds": {seconds, want.seconds}, "rows with no course": {noCourse, want.noCourse}} {
				if n[1] >= 0 && n[0] != n[1] {
					t.Errorf("%d %s, want %d", n[0], what, n[1])
				}
			}
		})
	}
}
