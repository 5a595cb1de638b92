package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

// The exit statuses.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// A usageError is one that the user mends by changing the command line or the
// configuration. Trying again unchanged cannot help.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usageErrorf is [fmt.Errorf] for an error that gives exit status 2.
func usageErrorf(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// A runError came from a command's own work. Any other error is cobra's, about
// the command line.
type runError struct{ error }

func (e runError) Unwrap() error { return e.error }

// conclude reports how cmd ended and returns the exit status.
func conclude(cmd *cobra.Command, err error) int {
	if err == nil || isClosedPipe(err) {
		return exitDone
	}
	text, status := strings.TrimSpace(err.Error()), exitFailed
	switch {
	case errors.As(err, new(usageError)):
		status = exitUsage
	case !errors.As(err, new(runError)):
		text, status = fmt.Sprintf("%s\nSee '%s --help'.", text, cmd.CommandPath()), exitUsage
	case errors.Is(err, context.Canceled):
		text = "interrupted"
	}
	cmd.PrintErrln("trackline:", text)
	return status
}

// isClosedPipe reports whether the reader of standard output has gone, as head
// does once it has enough. A broken network connection is not that.
func isClosedPipe(err error) bool {
	var e *fs.PathError
	if !errors.As(err, &e) || e.Path != os.Stdout.Name() {
		return false
	}
	if runtime.GOOS == "windows" {
		const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232)
		return errors.Is(e, brokenPipe) || errors.Is(e, noData)
	}
	return errors.Is(e, syscall.EPIPE)
}
