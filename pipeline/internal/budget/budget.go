// Package budget bounds the rate of work that is only best effort.
package budget

import "time"

// A Budget is a token bucket that holds one second's worth, and starts full.
// It is not safe for concurrent use.
type Budget struct {
	PerSecond float64
	owed      float64
	at        time.Time
}

// Allows spends n if that much is left, and reports whether it did.
func (b *Budget) Allows(n int) bool {
	now := time.Now()
	b.owed, b.at = max(0, b.owed-now.Sub(b.at).Seconds()*b.PerSecond), now
	if b.owed+float64(n) > b.PerSecond {
		return false
	}
	b.owed += float64(n)
	return true
}
