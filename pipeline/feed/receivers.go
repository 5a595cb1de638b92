package feed

import (
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/nmea"
)

// receiverFormats are the formats that receivers and radars speak.
var receiverFormats = []format.Format{nmea.Format, nmea.AISFormat}
