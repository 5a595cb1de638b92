package main

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// patience is how long a test waits for what should be prompt, on a machine
// that may be loaded.
const patience = 60 * time.Second

// A result is how a command ended.
type result struct {
	stdout, stderr string
	status         int
}

// run runs a command line in this process, with nothing on standard input.
func run(t *testing.T, args ...string) result {
	t.Helper()
	return runWith(t, "", args...)
}

// runWith is run with text on standard input.
func runWith(t *testing.T, stdin string, args ...string) result {
	t.Helper()
	return start(t, strings.NewReader(stdin), args...).wait(t)
}

// mustRun is run for a command that has to succeed.
func mustRun(t *testing.T, args ...string) result {
	t.Helper()
	r := run(t, args...)
	r.want(t, exitDone)
	return r
}

// want checks the exit status, and that standard error holds each of the words.
func (r result) want(t *testing.T, status int, words ...string) {
	t.Helper()
	if r.status != status {
		t.Fatalf("exit status %d, want %d; standard error:\n%s", r.status, status, r.stderr)
	}
	for _, w := range words {
		if !strings.Contains(r.stderr, w) {
			t.Errorf("standard error lacks %q:\n%s", w, r.stderr)
		}
	}
}

// A running command works in the background of a test, and ends with it.
type running struct {
	stdout, stderr sharedBuffer
	interrupt      context.CancelFunc
	done           chan struct{}
	status         int
}

// start begins a command line in this process. stdin may be nil.
func start(t *testing.T, stdin io.Reader, args ...string) *running {
	t.Helper()
	if stdin == nil {
		stdin = strings.NewReader("")
	}
	ctx, cancel := context.WithCancel(context.Background())
	r := &running{interrupt: cancel, done: make(chan struct{})}
	go func() {
		defer close(r.done)
		r.status = execute(ctx, args, stdin, &r.stdout, &r.stderr)
	}()
	t.Cleanup(func() { r.stop(t) })
	return r
}

// wait waits for the command to end by itself.
func (r *running) wait(t *testing.T) result {
	t.Helper()
	select {
	case <-r.done:
	case <-time.After(patience):
		t.Fatalf("the command did not end; standard error:\n%s", &r.stderr)
	}
	return result{r.stdout.String(), r.stderr.String(), r.status}
}

// stop ends the command as SIGTERM would.
func (r *running) stop(t *testing.T) result {
	t.Helper()
	r.interrupt()
	return r.wait(t)
}

// await waits until the command has printed text, on either stream.
func (r *running) await(t *testing.T, text string) {
	t.Helper()
	for deadline := time.Now().Add(patience); !strings.Contains(r.stdout.String()+r.stderr.String(), text); {
		if time.Now().After(deadline) {
			t.Fatalf("the command never printed %q:\n%s\n%s", text, &r.stdout, &r.stderr)
		}
		time.Sleep(5 * time.Millisecond)
	}
}

// A sharedBuffer may be read while it is written.
type sharedBuffer struct {
	mu sync.Mutex
	b  bytes.Buffer
}

func (s *sharedBuffer) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.b.Write(p)
}

func (s *sharedBuffer) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.b.String()
}

// tempFile writes a file in a new temporary folder and returns its path.
func tempFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
