package main

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"go.uber.org/automaxprocs/maxprocs"
	"golang.org/x/term"
)

// logger returns the log of a running command. It is also in the command's
// context, for [zerolog.Ctx].
func logger(cmd *cobra.Command) zerolog.Logger { return *zerolog.Ctx(cmd.Context()) }

type logFlags struct{ level, format string }

func addLogFlags(root *cobra.Command) *logFlags {
	f := &logFlags{level: "info", format: "auto"}
	choiceFlag(root, root.PersistentFlags(), &f.level, "log-level", "least level to log", "debug", "info", "warn", "error")
	choiceFlag(root, root.PersistentFlags(), &f.format, "log-format", "auto is text on a terminal and JSON elsewhere", "auto", "text", "json")
	return f
}

var setMaxProcs sync.Once

// start puts a log on standard error into cmd's context.
func (f *logFlags) start(cmd *cobra.Command) error {
	level, err := zerolog.ParseLevel(f.level)
	if err != nil {
		return err
	}
	w := cmd.ErrOrStderr()
	if f.format == "text" || f.format == "auto" && isTerminal(w) {
		w = zerolog.ConsoleWriter{Out: w, TimeFormat: time.TimeOnly, NoColor: !wantsColour(w)}
	}
	log := zerolog.New(zerolog.SyncWriter(w)).Level(level).With().Timestamp().Logger()
	cmd.SetContext(log.WithContext(cmd.Context()))

	setMaxProcs.Do(func() {
		if _, err := maxprocs.Set(maxprocs.Logger(log.Printf)); err != nil {
			log.Debug().Err(err).Msg("the CPU quota could not be read")
		}
	})
	return nil
}

// isTerminal reports whether w is shown to a person as it is written.
func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// wantsColour reports whether text for w may be coloured.
func wantsColour(w io.Writer) bool {
	return isTerminal(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}
