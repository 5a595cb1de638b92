package export_test

import (
	"errors"
	"log"
	"os"

	"github.com/trackline/trackline/pipeline/export"
	"github.com/trackline/trackline/tracker"
)

func Example() {
	w, err := export.NewWriter(os.Stdout, export.CSV, export.Flat)
	if err != nil {
		log.Fatal(err)
	}
	u := tracker.Update{Time: 1714564800e9, Track: "r1-7", Status: tracker.Coasting, Frame: tracker.Flat,
		Position: [3]float64{100, 200}, Velocity: [3]float64{5, 0}, Ellipse: [3]float64{9, 0, 9}}
	if err := errors.Join(w.Write(&u), w.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// time,track,status,label,sensor,gate,x,y,vx,vy,speed,course,sigma,nis,information
	// 2024-05-01T12:00:00Z,r1-7,coasting,,,,100.0000,200.0000,5.0000,0.0000,5.0000,90.0000,3.0000,,
}
