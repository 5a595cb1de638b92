package live_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/pipeline/feed/live"
	"github.com/trackline/trackline/tracker"
)

// A printer stands in for a pipeline.Producer.
type printer struct{}

func (printer) Send(_ context.Context, ms ...tracker.Measurement) error {
	for _, m := range ms {
		fmt.Printf("%s at %.2f, %.2f\n", m.Sensor, m.Position[0], m.Position[1])
	}
	return nil
}

func Example() {
	// For a receiver on the network: live.Open("tcp://192.0.2.7:10110", options).
	serialPort := strings.NewReader("$GPRMC,120000,A,5954.6,N,01045.0,E,10.0,90.0,010125,,,A\r\n")
	f := live.FromReader(serialPort, feed.Options{Sensor: "van7"})
	if err := f.Run(context.Background(), printer{}); err != nil {
		fmt.Println(err)
	}
	// Output: van7 at 59.91, 10.75
}
