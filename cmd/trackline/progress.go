package main

import (
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
)

// progressDelay keeps the bar away from work that is over at once.
const progressDelay = 400 * time.Millisecond

// A progress is a bar on standard error. Off a terminal it is nil, and does nothing.
type progress struct {
	cmd    *cobra.Command
	stderr io.Writer
	began  time.Time

	mu    sync.Mutex
	bar   *progressbar.ProgressBar
	shown bool
}

// startProgress begins a bar up to total, or a spinner if total is not positive.
// Until end is called, the command's messages clear the bar before they appear.
func startProgress(cmd *cobra.Command, label string, total int64, options ...progressbar.Option) *progress {
	if !isTerminal(cmd.ErrOrStderr()) {
		return nil
	}
	if total <= 0 {
		total = -1
	}
	p := &progress{cmd: cmd, stderr: cmd.ErrOrStderr(), began: time.Now()}
	p.bar = progressbar.NewOptions64(total, append(options,
		progressbar.OptionSetWriter(p.stderr), progressbar.OptionSetDescription(label), progressbar.OptionSetWidth(24),
		progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetSpinnerChangeInterval(0))...)
	p.bar.StartWithoutRender() // so that its rate counts the time before it shows
	cmd.SetErr(p)
	return p
}

func (p *progress) set(done int64) {
	if p == nil || time.Since(p.began) < progressDelay {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.shown = true
	_ = p.bar.Set64(done) // past the total, as when a file grows, the bar stays full
}

func (p *progress) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shown {
		p.shown = false
		_ = p.bar.Clear()
	}
	return p.stderr.Write(text)
}

func (p *progress) end() {
	if p != nil {
		_, _ = p.Write(nil)
		p.cmd.SetErr(p.stderr)
	}
}
