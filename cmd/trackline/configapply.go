package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

func init() { registerUnder("config", newConfigApplyCommand) }

func newConfigApplyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply [FILE]",
		Short: "Put a configuration into a running system",
		Long: `Replace the tracking settings of every node with those of a file. Tracks survive,
and input sent after it returns is tracked under the new settings. A key that the
file leaves out goes back to its default. Feeds change only when serve restarts.`,
		Example: "  trackline config apply radar.yaml\n  trackline config apply --config radar.yaml --nats nats://10.0.0.1:4222",
		Args:    cobra.MaximumNArgs(1),
	}
	connect, config := addConnectFlags(cmd), addConfigFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			config.path = args[0]
		}
		if config.path == "" {
			return usageErrorf("name the configuration file to apply")
		}
		file, err := config.load()
		if err != nil {
			return err
		}
		client, err := connect.connect(cmd, file.Prefix)
		if err != nil {
			return err
		}
		defer client.Close()
		settings, err := client.Apply(cmd.Context(), file.Config)
		if err != nil {
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "revision %d is in force\n", settings.Revision)
		return err
	}
	return cmd
}
