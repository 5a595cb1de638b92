// Command trackline turns noisy position reports and radar plots into clean
// tracks, from files or live over NATS.
//
// Each command is one file of flags and wiring that adds itself with register.
// Run "trackline help" for the list.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	// A closed pipe is then an error from Write, and not a sudden death that
	// would leave temporary files behind.
	signal.Ignore(syscall.SIGPIPE)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean end. A second one kills.
	context.AfterFunc(ctx, stop)

	os.Exit(execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
