package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/kfcore/tile"
)

// A registration is a command that is waiting for its place in the tree.
type registration struct {
	parent string // empty for the root
	build  func() *cobra.Command
}

var registrations []registration

// register adds a command to the root. Call it from an init function.
func register(build func() *cobra.Command) { registerUnder("", build) }

// registerUnder adds a command to the root's command of that name.
func registerUnder(parent string, build func() *cobra.Command) {
	registrations = append(registrations, registration{parent, build})
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	return conclude(cmd, err)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "trackline",
		Short: "Clean tracks from noisy position reports and radar plots",
		Long: `trackline turns noisy position reports (GPS, AIS, ADS-B) and radar plots into
clean tracks, from files or live over NATS.

Every flag has a variable: --log-level is TRACKLINE_LOG_LEVEL. The flag wins.
Exit status: 0 done, 1 failed, 2 wrong usage.`,
		Example: `  trackline demo                            # simulated traffic on a live map
  trackline track ships.csv -o tracks.csv   # a recording to tracks
  trackline serve                           # a node, with NATS inside`,
		Version:       readVersion().Version,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	logging := addLogFlags(root)
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := applyEnvironment(cmd); err != nil {
			return err
		}
		if err := tile.CheckOverride(); err != nil {
			return usageError{err}
		}
		return logging.start(cmd)
	}

	groups := map[string]*cobra.Command{"": root}
	for _, r := range registrations {
		if r.parent == "" {
			cmd := r.build()
			groups[cmd.Name()] = cmd
			root.AddCommand(cmd)
		}
	}
	for _, r := range registrations {
		if r.parent != "" {
			groups[r.parent].AddCommand(r.build())
		}
	}
	for _, cmd := range root.Commands() {
		prepare(cmd)
	}
	refuseUnknownHelp(root)
	return root
}

// refuseUnknownHelp makes "help nope" wrong usage. Left alone, cobra calls it a success.
func refuseUnknownHelp(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		if cmd.Name() == "help" {
			cmd.Example = "  trackline help track"
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		}
	}
}

// prepare gives cmd and the commands under it their exit statuses.
func prepare(cmd *cobra.Command) {
	switch run := cmd.RunE; {
	case run != nil:
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if err := run(cmd, args); err != nil {
				return runError{err}
			}
			return nil
		}
	case cmd.HasSubCommands():
		// Left alone, cobra answers "config shwo" with help and success.
		cmd.RunE = needSubcommand
	}
	for _, sub := range cmd.Commands() {
		prepare(sub)
	}
}

func needFiles(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("%s needs a file, or - for standard input", cmd.Name())
	}
	return nil
}

func needSubcommand(cmd *cobra.Command, args []string) error {
	var names []string
	for _, sub := range cmd.Commands() {
		names = append(names, sub.Name())
	}
	if len(args) == 0 {
		return usageErrorf("%s needs one of: %s", cmd.Name(), strings.Join(names, ", "))
	}
	return usageErrorf("%s has no command %q; it has: %s", cmd.Name(), args[0], strings.Join(names, ", "))
}
