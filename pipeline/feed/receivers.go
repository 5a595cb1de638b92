package feed

import (
	"github.com/trackline/trackline/pipeline/feed/internal/asterix"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/gpsd"
	"github.com/trackline/trackline/pipeline/feed/internal/gpx"
	"github.com/trackline/trackline/pipeline/feed/internal/nmea"
	"github.com/trackline/trackline/pipeline/feed/internal/sbs"
)

// receiverFormats are the formats that receivers and radars speak.
var receiverFormats = []format.Format{nmea.Format, nmea.AISFormat, gpsd.Format, gpx.Format, sbs.Format, asterix.Format}
