package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/statusview"
)

func init() { register(newStatusCommand) }

func newStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show the nodes, partitions, owners, lag and tracks of a running system",
		Long: `Ask every node about itself. The exit status is 1 if no node answers, and with
--check also if a node is not ready or a partition has no owner.`,
		Example: "  trackline status\n  trackline status --json --nats nats://10.0.0.1:4222",
		Args:    cobra.NoArgs,
	}
	connect, config := addConnectFlags(cmd), addConfigFlag(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print one JSON object")
	check := cmd.Flags().Bool("check", false, "fail unless the whole system is ready")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		client, err := connect.connectWith(cmd, config)
		if err != nil {
			return err
		}
		defer client.Close()
		status, err := client.Status(cmd.Context())
		if err != nil {
			return err
		}
		write := statusview.WriteText
		if *asJSON {
			write = statusview.WriteJSON
		}
		if err = write(cmd.OutOrStdout(), &status); err == nil && *check && !status.Ready() {
			return errors.New("the system is not ready")
		}
		return err
	}
	return cmd
}
