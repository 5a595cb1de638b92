// Package outfile writes a command's output file whole or not at all, and never
// over one of the command's inputs.
package outfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// ErrIsInput means that the output would replace an input.
var ErrIsInput = errors.New("is also an input, and would be destroyed")

// A File is output that takes its name only on Commit.
type File struct {
	f      *os.File
	target string // empty if f is the destination itself
}

// Create begins the file at path, which must be none of the inputs under any
// name. A device or a pipe is written directly.
func Create(path string, inputs []string) (*File, error) {
	old, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if old != nil && !old.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return nil, err
		}
		return &File{f: f}, nil
	}
	if old != nil && isAmong(old, inputs) {
		return nil, fmt.Errorf("%s %w", path, ErrIsInput)
	}
	if linked, err := filepath.EvalSymlinks(path); err == nil {
		path = linked
	}
	// Not os.CreateTemp, whose files ignore the user's umask.
	draft := filepath.Join(filepath.Dir(path), ".trackline-"+rand.Text()[:10])
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	return &File{f, path}, nil
}

func isAmong(file fs.FileInfo, inputs []string) bool {
	for _, path := range inputs {
		in, err := os.Stat(path)
		if path == "-" {
			in, err = os.Stdin.Stat()
		}
		if err == nil && os.SameFile(file, in) {
			return true
		}
	}
	return false
}

func (f *File) Write(p []byte) (int, error) { return f.f.Write(p) }

// Commit gives the file its name, in place of any that had it.
func (f *File) Commit() error {
	if err := f.f.Close(); err != nil || f.target == "" {
		return err
	}
	if err := os.Rename(f.f.Name(), f.target); err != nil {
		return err
	}
	f.target = ""
	return nil
}

// Discard removes what was written. It does nothing after Commit, so defer it.
func (f *File) Discard() {
	f.f.Close()
	if f.target != "" {
		os.Remove(f.f.Name())
	}
}
