package radar

import "github.com/trackline/trackline/tracker/geo"

// A sensor is one source of reports in an area.
type sensor struct {
	name  string
	index int // in Area.sensors
	SensorSettings

	schedule
	// looks has an entry for each track while the sensor is scanning.
	looks []look
	site  site

	tally   tally
	clutter clutterMap
	bias    bias

	// local caches the frame at the geodetic position localAt.
	local   geo.Local
	localAt [3]float64
}

// maxDetection leaves room for a miss, which a gate alone can cause.
const maxDetection = 0.995

func (s *sensor) configure(settings SensorSettings) {
	s.SensorSettings = settings
	s.Detection = min(s.Detection, maxDetection)
	if s.Period != 0 && s.period != 0 { // one that is still finding its period has plots to go through first
		s.period, s.staring = boundPeriod(s.Period), false
	}
}

func (s *sensor) frameAt(geodetic [3]float64) *geo.Local {
	if geodetic != s.localAt || s.local.Up == [3]float64{} {
		s.local, s.localAt = geo.NewLocal(geodetic), geodetic
	}
	return &s.local
}

// site is where a sensor last was, in the plane.
type site struct {
	known, hasVelocity bool
	time               int64
	x, y, z, scale     float64
	vx, vy             float64
}

// moveSite notes where the sensor was when it made r.
func (a *Area) moveSite(s *sensor, r *Report) {
	if !r.HasSite {
		return
	}
	at := site{known: true, hasVelocity: !r.Moving, time: r.Time, x: r.Site[0], y: r.Site[1], z: r.Site[2], scale: 1}
	if a.plane.geodetic {
		at.x, at.y, _ = a.plane.project(s.frameAt(r.Site))
		at.scale = a.plane.scale(at.x, at.y)
	}
	if r.Moving && s.site.known {
		dt := seconds(s.site.time, r.Time)
		if dt >= 0 && dt < shortestBaseline {
			return
		}
		at.vx, at.vy, at.hasVelocity = (at.x-s.site.x)/dt, (at.y-s.site.y)/dt, dt > 0
	}
	s.site = at
}

// shortestBaseline is the least time in seconds over which a sensor's velocity is measured.
const shortestBaseline = 0.2
