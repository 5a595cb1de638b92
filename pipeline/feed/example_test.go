package feed_test

import (
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/tracker"
)

func Example() {
	file := strings.NewReader(`Timestamp;MMSI;Latitude;Longitude;SOG (knots)
2024-05-31T12:00:00Z;219000001;55,5;11,25;10
2024-05-31T12:00:10Z;219000001;155,5;11,25;10
`)
	r, err := feed.Open(file, feed.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	for {
		var m tracker.Measurement
		if err := r.Next(&m); errors.As(err, new(*feed.RecordError)) {
			fmt.Println(err)
		} else if err != nil {
			break // io.EOF, or a file that cannot be read
		} else {
			fmt.Printf("%s at %v, %v doing %.2f m/s\n", m.ID, m.Position[0], m.Position[1], m.Speed)
		}
	}
	// Output:
	// 219000001 at 55.5, 11.25 doing 5.14 m/s
	// line 3: lat: 155.5 is outside -90 to 90
}
