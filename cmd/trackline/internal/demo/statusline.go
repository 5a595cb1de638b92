package demo

import (
	"fmt"
	"io"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
)

// logEvery is how many statuses make one line where lines cannot be redrawn.
const logEvery = 10

type statusLine struct {
	w        io.Writer
	terminal bool
	shown    int
}

func newStatusLine(o Options) *statusLine { return &statusLine{w: o.Status, terminal: o.Terminal} }

func (l *statusLine) show(s *pipeline.Status) {
	// It stays under 80 columns, since a line that wraps cannot be redrawn.
	text := fmt.Sprintf("%d tracks · %.0f measurements/s · %d rejected · lag %d · %.1f ms",
		s.Stats.Tracks, s.Rate, s.Stats.Counts[tracker.Rejected], s.Lag, s.Latency.Seconds()*1000)
	if l.shown++; l.terminal {
		fmt.Fprint(l.w, "\r", text, "\x1b[K")
	} else if l.shown%logEvery == 2 {
		fmt.Fprintln(l.w, text)
	}
}

func (l *statusLine) say(text string) {
	l.clear()
	fmt.Fprintln(l.w, text)
}

func (l *statusLine) clear() {
	if l.terminal {
		fmt.Fprint(l.w, "\r\x1b[K")
	}
}
