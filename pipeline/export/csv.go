package export

import (
	"fmt"

	"github.com/trackline/trackline/pipeline/internal/scalar"
	"github.com/trackline/trackline/tracker"
)

type csvEncoder struct {
	columns     Columns
	covariances []int // the index in Update.Covariance of each of its columns

	// Updates come in order of time, so most repeat the one before.
	time     int64
	timeText []byte
}

func (e *csvEncoder) begin(b []byte) []byte {
	b = append(b, "time,track,status,label,sensor,gate"...)
	vertical := e.columns&Vertical != 0
	add := func(horizontal, up string) {
		if b = append(b, horizontal...); vertical {
			b = append(b, up...)
		}
	}
	if e.columns&Geodetic != 0 {
		add(",lat,lon", ",alt")
	}
	if e.columns&Flat != 0 {
		add(",x,y", ",z")
	}
	add(",vx,vy", ",vz")
	b = append(b, ",speed,course,sigma,nis,information"...)
	axes := [...]string{"x", "y", "z", "vx", "vy", "vz"}
	for row := 0; row < len(axes) && e.columns&Covariance != 0; row++ {
		for col := range row + 1 {
			if vertical || row%3 != 2 && col%3 != 2 {
				b = fmt.Appendf(b, ",cov_%s_%s", axes[col], axes[row])
				e.covariances = append(e.covariances, row*(row+1)/2+col)
			}
		}
	}
	return append(b, '\n')
}

func (e *csvEncoder) update(b []byte, u *tracker.Update) ([]byte, error) {
	geodetic := u.Frame == tracker.Geodetic
	if geodetic && e.columns&Geodetic == 0 || !geodetic && e.columns&Flat == 0 || u.HasVertical && e.columns&Vertical == 0 {
		return nil, fmt.Errorf("track %q has a kind of position that the CSV header has no columns for: use the format jsonl", u.Track)
	}
	if u.Time != e.time || e.timeText == nil {
		e.time, e.timeText = u.Time, scalar.AppendTime(e.timeText[:0], u.Time)
	}
	b = append(b, e.timeText...)
	b = scalar.AppendCell(append(b, ','), u.Track)
	b = append(append(b, ','), u.Status.String()...)
	b = scalar.AppendCell(append(b, ','), u.Label)
	b = scalar.AppendCell(append(b, ','), u.Sensor)
	b = append(append(b, ','), u.Gate.String()...)
	if e.columns&Geodetic != 0 {
		b = e.vector(b, &u.Position, scalar.DegreeDecimals, geodetic, u.HasVertical)
	}
	if e.columns&Flat != 0 {
		b = e.vector(b, &u.Position, scalar.Decimals, !geodetic, u.HasVertical)
	}
	b = e.vector(b, &u.Velocity, scalar.Decimals, true, u.HasVertical)
	b = appendNumber(b, u.Speed(), scalar.Decimals, true)
	b = appendNumber(b, scalar.RoundCourse(u.Course()), scalar.Decimals, true)
	b = appendNumber(b, u.Sigma(), scalar.Decimals, true)
	b = appendNumber(b, u.NIS, scalar.Decimals, u.Gate != 0)
	b = appendNumber(b, u.Information, scalar.Decimals, u.Gate != 0)
	for _, i := range e.covariances {
		if b = append(b, ','); i < len(u.Covariance) {
			b = scalar.AppendExact(b, u.Covariance[i])
		}
	}
	return append(b, '\n'), nil
}

func (e *csvEncoder) vector(b []byte, v *[3]float64, decimals int, present, vertical bool) []byte {
	b = appendNumber(b, v[0], decimals, present)
	b = appendNumber(b, v[1], decimals, present)
	if e.columns&Vertical != 0 {
		b = appendNumber(b, v[2], scalar.Decimals, present && vertical)
	}
	return b
}

func appendNumber(b []byte, v float64, decimals int, present bool) []byte {
	if b = append(b, ','); !present {
		return b
	}
	return scalar.AppendFixed(b, v, decimals)
}

func (e *csvEncoder) end(b []byte) []byte { return b }
