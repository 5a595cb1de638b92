package table

import "strconv"

// A rowKeyWatch finds out whether an id rises by one from row to row while time goes on.
type rowKeyWatch struct {
	rows, next int
	time       int64
	refuted    bool
}

func (w *rowKeyWatch) see(id []byte, t int64) {
	if !w.refuted {
		w.check(id, t)
	}
}

func (w *rowKeyWatch) check(id []byte, t int64) {
	n, err := strconv.Atoi(string(id))
	w.refuted = err != nil || w.rows > 0 && (n != w.next || t == w.time)
	w.rows, w.next, w.time = w.rows+1, n+1, t
}

func (w *rowKeyWatch) onlyCounts() bool { return !w.refuted && w.rows >= 5 }
