package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/pipeline/node"
)

func init() { register(newServeCommand) }

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a node: measurements in over NATS, tracks out",
		Long: `Run a node, with a NATS server inside or on an existing one. Publish JSON to
trackline.in.<sensor>, and subscribe to trackline.tracks.>.

Tracks outlive a restart, in the --data folder. On SIGTERM or Ctrl-C the node
stores what it has taken and hands its work to the others, if there are any.`,
		Example: `  trackline serve
  trackline serve --config radar.yaml --data /var/lib/trackline
  trackline serve --nats nats://10.0.0.1:4222,nats://10.0.0.2:4222
  TRACKLINE_TOKEN=secret trackline serve --name a --listen :4222 \
      --cluster :6222 --routes a:6222,b:6222,c:6222 --replicas 3`,
		Args: cobra.NoArgs,
	}
	flags := addServeFlags(cmd, "trackline-data")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		options, file, err := flags.options(cmd)
		if err != nil {
			return err
		}
		feeds, err := openFeeds(&file)
		if err != nil {
			return err
		}
		defer feeds.close()
		options.Feeds = feeds
		ctx, log := cmd.Context(), logger(cmd)
		n, err := node.Start(ctx, options)
		switch {
		case errors.Is(err, node.ErrPortBusy):
			return fmt.Errorf("%w; choose another with --listen or --http, or use a NATS server that is already there with --nats", err)
		case err != nil && ctx.Err() != nil:
			log.Info().AnErr("reason", err).Msg("stopped before it was ready")
			return nil
		case err != nil:
			return err
		}
		defer n.Close()
		log.Info().Str("nats", n.URL()).Str("http", n.HTTPURL()).Str("data", options.Data).Msg("ready")
		<-ctx.Done()
		log.Info().Msg("draining")
		return nil
	}
	return cmd
}
