package main

import (
	"context"
	"io"
	"os"
	"sync/atomic"

	"github.com/spf13/cobra"
)

// A source reads one file or pipe at a time, counts the bytes, and gives up when
// its command is interrupted.
type source struct {
	// beforeWait, if set, is called before each read of a pipe, which may block:
	// the time to flush what the input has given so far.
	beforeWait func()
	offset     atomic.Int64

	ctx     context.Context
	r       io.Reader
	file    *os.File // nil for standard input, which stays open
	mayWait bool
	room    []byte
}

func (s *source) open(cmd *cobra.Command, path string) (err error) {
	s.ctx, s.r, s.mayWait = cmd.Context(), cmd.InOrStdin(), true
	if path != "-" {
		if s.file, err = os.Open(path); err != nil {
			return err
		}
		s.r = s.file
	}
	if file, ok := s.r.(*os.File); ok {
		info, err := file.Stat()
		s.mayWait = err != nil || !info.Mode().IsRegular()
	}
	return nil
}

func (s *source) Read(b []byte) (n int, err error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	if s.mayWait {
		n, err = s.await(b)
	} else {
		n, err = s.r.Read(b)
	}
	s.offset.Add(int64(n))
	return n, err
}

// await reads in the background, since a read of standard input cannot be
// cancelled. One that is abandoned keeps s.room, and no read follows it.
func (s *source) await(b []byte) (int, error) {
	if s.beforeWait != nil {
		s.beforeWait()
	}
	if s.room == nil {
		s.room = make([]byte, 64<<10)
	}
	var (
		n    int
		err  error
		done = make(chan struct{})
	)
	go func(r io.Reader, room []byte) {
		n, err = r.Read(room)
		close(done)
	}(s.r, s.room[:min(len(b), len(s.room))])
	select {
	case <-done:
		return copy(b, s.room[:n]), err
	case <-s.ctx.Done():
		return 0, s.ctx.Err()
	}
}

func (s *source) close() {
	if s.file != nil {
		s.file.Close()
		s.file = nil
	}
}
