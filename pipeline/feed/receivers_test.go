package feed_test

import (
	"bytes"
	"errors"
	"io"
	"testing"
	"testing/iotest"

	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/tracker"
)

// Each receiver's format is told from all the others, whole or as it trickles in.
func TestReceiverFormatsAreDetected(t *testing.T) {
	for _, c := range []struct {
		format, path string
		rows         uint64
	}{
		{"nmea", "nmea/testdata/drive.nmea", 5}, {"ais", "nmea/testdata/harbour.aivdm", 7},
		{"gpsd", "gpsd/testdata/walk.json", 3}, {"gpx", "gpx/testdata/walk.gpx", 3},
		{"sbs", "sbs/testdata/approach.sbs", 3}, {"asterix", "asterix/testdata/radar.ast", 2},
	} {
		data := decodetest.Bytes(t, "internal/"+c.path)
		for _, src := range []io.Reader{bytes.NewReader(data), iotest.OneByteReader(bytes.NewReader(data))} {
			r, err := feed.Open(src, feed.Options{})
			for m := new(tracker.Measurement); err == nil; {
				err = r.Next(m)
			}
			if !errors.Is(err, io.EOF) {
				t.Fatalf("%s: %v", c.path, err)
			}
			if r.Format() != c.format || r.Counts().Measurements != c.rows {
				t.Errorf("%s is read as %s: %+v", c.path, r.Format(), r.Counts())
			}
		}
	}
}
