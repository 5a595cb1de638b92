package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/config"
)

func init() { register(newConfigCommand) }

// A configFlag is the --config of one command.
type configFlag struct{ path string }

func addConfigFlag(cmd *cobra.Command) *configFlag {
	f := &configFlag{}
	cmd.Flags().StringVarP(&f.path, "config", "c", "", "YAML configuration `file`; \"trackline config show\" lists its keys")
	// It fails only for a flag that does not exist.
	_ = cmd.MarkFlagFilename("config", "yaml", "yml")
	return f
}

// load reads and checks the file. With no --config it returns the zero
// configuration, which works.
func (f *configFlag) load() (config.File, error) {
	if f.path == "" {
		return config.File{}, nil
	}
	file, err := config.Load(f.path)
	if err != nil {
		return file, usageError{err}
	}
	return file, nil
}

func newConfigCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "config",
		Short:   "Show the configuration, or change that of a running system",
		Example: "  trackline config show > trackline.yaml\n  trackline config apply --config trackline.yaml",
	}
	cmd.AddCommand(newConfigShowCommand())
	return cmd
}

func newConfigShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "show",
		Short: "Print the whole configuration, with defaults and comments",
		Long: `Print every key with its value and meaning. The result is itself a configuration
file. With --config it checks that file, and shows its values. With --nats and
no file it shows the settings that a running system works by, without its feeds.`,
		Example: "  trackline config show > trackline.yaml\n  trackline config show --config radar.yaml\n" +
			"  trackline config show --nats nats://127.0.0.1:4222",
		Args: cobra.NoArgs,
	}
	settings, connect := addConfigFlag(cmd), addConnectFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		file, err := settings.load()
		if err != nil {
			return err
		}
		// A file wins, since TRACKLINE_NATS may be set for the sake of other commands.
		if settings.path == "" && connect.URL != "" {
			if file, err = runningConfig(cmd, connect); err != nil {
				return err
			}
		}
		_, err = io.WriteString(cmd.OutOrStdout(), config.Show(file))
		return err
	}
	return cmd
}

func runningConfig(cmd *cobra.Command, connect *connectFlags) (config.File, error) {
	client, err := connect.connect(cmd, "")
	if err != nil {
		return config.File{}, err
	}
	defer client.Close()
	settings, err := client.Settings(cmd.Context())
	return config.File{Config: settings.Config, Prefix: connect.Prefix}, err
}
