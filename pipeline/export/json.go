package export

import (
	"github.com/trackline/trackline/pipeline/internal/scalar"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

type jsonLinesEncoder struct{}

func (jsonLinesEncoder) begin(b []byte) []byte { return b }

func (jsonLinesEncoder) update(b []byte, u *tracker.Update) ([]byte, error) {
	return append(wire.AppendUpdateJSON(b, u), '\n'), nil
}

func (jsonLinesEncoder) end(b []byte) []byte { return b }

type geoJSONEncoder struct{ started bool }

func (*geoJSONEncoder) begin(b []byte) []byte {
	return append(b, `{"type":"FeatureCollection","features":[`...)
}

// update gives a track in a flat frame no geometry, as GeoJSON does for whatever
// it cannot locate; x and y are still among its properties.
func (e *geoJSONEncoder) update(b []byte, u *tracker.Update) ([]byte, error) {
	if e.started {
		b = append(b, ',')
	}
	e.started = true
	b = append(b, "\n"+`{"type":"Feature","geometry":`...)
	if u.Frame == tracker.Geodetic {
		b = append(b, `{"type":"Point","coordinates":[`...)
		b = scalar.AppendFixed(b, u.Position[1], scalar.DegreeDecimals)
		b = appendNumber(b, u.Position[0], scalar.DegreeDecimals, true)
		if u.HasVertical {
			b = appendNumber(b, u.Position[2], scalar.Decimals, true)
		}
		b = append(b, "]}"...)
	} else {
		b = append(b, "null"...)
	}
	return append(wire.AppendUpdateJSON(append(b, `,"properties":`...), u), '}'), nil
}

func (*geoJSONEncoder) end(b []byte) []byte { return append(b, "\n]}\n"...) }
