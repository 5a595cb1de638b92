package recording

import (
	"cmp"
	"iter"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/trackline/trackline/tracker"
)

var measurement = rapid.Custom(func(t *rapid.T) tracker.Measurement {
	name := rapid.SampledFrom([]string{"", "a", "b", "ab", "\x00", "é"})
	number := func() float64 { return rapid.Float64Range(-80, 80).Draw(t, "number") }
	m := tracker.Measurement{
		Time: rapid.Int64Range(-2, 2).Draw(t, "time"),
		ID:   name.Draw(t, "id"), Sensor: name.Draw(t, "sensor"), Label: name.Draw(t, "label"),
		Frame: tracker.Flat, Position: [3]float64{number(), number()},
	}
	if rapid.Bool().Draw(t, "moving") {
		m.SensorFrame, m.SensorPosition = tracker.Geodetic, [3]float64{number(), number(), number()}
	}
	for field, v := range map[tracker.Fields]*float64{
		tracker.HasVertical: &m.Position[2], tracker.HasRangeRate: &m.RangeRate,
		tracker.HasSpeed: &m.Speed, tracker.HasCourse: &m.Course, tracker.HasSigma: &m.Sigma,
	} {
		if int(m.Position[0]+80)&int(field) != 0 {
			m.Has |= field
			*v = m.Position[1] + float64(field)
		}
	}
	return m
})

func record(t *rapid.T, ms []tracker.Measurement) *Recording {
	r := New(rapid.IntRange(100, 5000).Draw(t, "memory"))
	t.Cleanup(r.Close)
	for i := range ms {
		if err := r.Add(&ms[i]); err != nil {
			t.Fatal(err)
		}
	}
	if err := r.Finish(); err != nil {
		t.Fatal(err)
	}
	return r
}

func collect(t *rapid.T, batches iter.Seq2[[]tracker.Measurement, error]) (all []tracker.Measurement) {
	for ms, err := range batches {
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, ms...)
	}
	return all
}

func TestAnyOrderGivesTheSameMeasurements(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ms := rapid.SliceOfN(measurement, 0, 60).Draw(t, "ms")
		got := collect(t, record(t, ms).Batches(7))
		if !slices.IsSortedFunc(got, func(a, b tracker.Measurement) int { return cmp.Compare(a.Time, b.Time) }) {
			t.Fatal("not in order of time")
		}
		balance := map[tracker.Measurement]int{}
		for _, m := range ms {
			balance[m]++
		}
		for _, m := range got {
			balance[m]--
		}
		for m, n := range balance {
			if n != 0 {
				t.Fatalf("%+v is out by %d", m, n)
			}
		}
		shuffled := rapid.Permutation(ms).Draw(t, "shuffled")
		if !slices.Equal(got, collect(t, record(t, shuffled).Batches(1000))) {
			t.Fatal("the order of the rows shows in the result")
		}
	})
}

func TestGroupsKeepTheOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := record(t, rapid.SliceOfN(measurement, 0, 60).Draw(t, "ms"))
		all := collect(t, r.Batches(10))
		seen := 0
		for got, err := range r.Groups(func(m *tracker.Measurement) int { return len(m.ID) }) {
			if err != nil {
				t.Fatal(err)
			}
			want := slices.DeleteFunc(slices.Clone(all), func(m tracker.Measurement) bool { return len(m.ID) != len(got[0].ID) })
			if seen += len(got); !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
		if seen != len(all) {
			t.Fatalf("%d of %d came back", seen, len(all))
		}
	})
}
