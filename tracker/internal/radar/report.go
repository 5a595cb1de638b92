package radar

// A Report is a valid measurement. Its fields are those of the tracker's.
type Report struct {
	Time      int64
	ID, Label string // a report with no ID is a plot

	Geodetic bool // is the frame of Site, and of Position unless that is Polar
	Polar    bool
	HasSite  bool
	Moving   bool // Site came with the report, not from the settings

	HasVertical, HasRate, HasSpeed, HasCourse bool

	Position, Site      [3]float64
	Rate, Speed, Course float64
	Sigma               float64 // zero if the report states none
}

// An Outcome is what became of a report that was not used.
type Outcome uint8

// The outcomes, numbered as the tracker's are.
const (
	Rejected Outcome = iota + 1
	Duplicate
	Late
	Clutter
	Malformed
)

// A Sink takes what an area produces. Each report is passed to Use or Refuse,
// once. A sink must not keep the pointers that it is given.
type Sink interface {
	Update(e *Estimate)
	// Use counts a report. Its fit has no dimension if it began a track.
	Use(sensor string, fit Fit)
	Refuse(sensor string, r *Report, o Outcome, reason string)
	// Bias gives a radar's newest estimate, in metres and degrees.
	Bias(sensor string, distance, azimuth float64, samples uint64)
}

// Fit says how a report suited a prediction.
type Fit struct {
	Dimension        int
	NIS, Information float64
}
