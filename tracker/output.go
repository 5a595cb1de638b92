package tracker

// An Outcome is what became of a measurement. Each is counted under exactly one.
type Outcome uint8

// The outcomes.
const (
	Used      Outcome = iota // it moved a track
	Rejected                 // the gate, or a stated limit, kept it out
	Duplicate                // it repeats a fix that was already seen
	Late                     // its track or scan had moved past its time
	Clutter                  // a plot that no track took
	Malformed                // it is invalid, or its sensor lacks the settings to read it
)

// String returns the outcome as subjects and summaries spell it.
func (o Outcome) String() string {
	return spell(uint8(o), "used", "rejected", "duplicate", "late", "clutter", "malformed")
}

// A Refusal is a measurement that was not used, and why.
type Refusal struct {
	Outcome     Outcome
	Reason      string // for people
	Measurement Measurement
}

// Output collects what a [Tracker] produces. Its methods only append to it.
//
// The strings in it may share memory with those of the measurements given, and
// are otherwise immutable.
type Output struct {
	Updates  []Update
	Refusals []Refusal

	covariances []float64 // backs Update.Covariance
}

// Reset empties o and keeps its memory, which overwrites the Covariance of any
// update copied out of it.
func (o *Output) Reset() {
	o.Updates, o.Refusals, o.covariances = o.Updates[:0], o.Refusals[:0], o.covariances[:0]
}

// covarianceSize is the length of a non-nil Update.Covariance.
const covarianceSize = 21

// newCovariance returns zeroed room for one Update.Covariance.
func (o *Output) newCovariance() []float64 {
	n := len(o.covariances)
	o.covariances = append(o.covariances, make([]float64, covarianceSize)...)
	return o.covariances[n : n+covarianceSize : n+covarianceSize]
}
