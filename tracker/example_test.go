package tracker_test

import (
	"fmt"
	"log"

	"github.com/trackline/trackline/tracker"
)

func Example() {
	t, err := tracker.New(tracker.Config{})
	if err != nil {
		log.Fatal(err)
	}
	var fixes []tracker.Measurement
	for i, east := range []float64{0, 100, 200, 9000, 400} { // the fourth is a spike
		fixes = append(fixes, tracker.Measurement{Time: int64(i) * 10e9, ID: "ferry", Frame: tracker.Flat, Position: [3]float64{east, 0}})
	}
	var out tracker.Output
	t.Process(tracker.Arrival{Recording: 1}, fixes, &out)
	for _, u := range out.Updates {
		fmt.Printf("%s %-9s %s at %3.0f m, %2.0f m/s\n", u.Track, u.Status, u.Gate, u.Position[0], u.Speed())
	}
	// Output:
	// ferry tentative accepted at   0 m,  0 m/s
	// ferry confirmed accepted at 100 m, 10 m/s
	// ferry confirmed accepted at 200 m, 10 m/s
	// ferry coasting  rejected at 292 m,  9 m/s
	// ferry confirmed accepted at 400 m, 10 m/s
}

func ExampleRestore() {
	t, err := tracker.New(tracker.Config{})
	if err != nil {
		log.Fatal(err)
	}
	var out tracker.Output
	t.Process(tracker.Arrival{Recording: 1}, []tracker.Measurement{
		{Time: 0, ID: "ferry", Frame: tracker.Flat, Position: [3]float64{0, 0}},
		{Time: 10e9, ID: "ferry", Frame: tracker.Flat, Position: [3]float64{100, 0}},
	}, &out)
	saved, err := t.AppendBinary(nil)
	if err != nil {
		log.Fatal(err)
	}

	restored, err := tracker.Restore(saved)
	if err != nil {
		log.Fatal(err)
	}
	u, ok := restored.Track("ferry", 10e9)
	fmt.Printf("%v: %.0f m, %.0f m/s\n", ok, u.Position[0], u.Speed())
	// Output: true: 100 m, 10 m/s
}
