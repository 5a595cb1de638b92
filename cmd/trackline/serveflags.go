package main

import (
	"cmp"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/config"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/console"
	"github.com/trackline/trackline/pipeline/node"
)

// serveFlags describe a node.
type serveFlags struct {
	node    node.Options
	connect *connectFlags
	config  *configFlag
	console console.Options
	sync    string
}

// addServeFlags adds a node's flags. With no --data and an empty defaultData the store is temporary.
func addServeFlags(cmd *cobra.Command, defaultData string) *serveFlags {
	f := &serveFlags{connect: addConnectFlags(cmd), config: addConfigFlag(cmd), sync: "periodic"}
	flags, o := cmd.Flags(), &f.node
	flags.Lookup("nats").Usage = "`URL` of an existing NATS server to use, in place of the embedded one"
	flags.Lookup("token").Usage = "`secret` that clients, other nodes and HTTP must give; with --nats, also the one to connect with"
	flags.Lookup("user").Usage = "`name` that clients and HTTP must give; with --nats, also the one to connect with"
	flags.StringVar(&o.Listen, "listen", "127.0.0.1:4222", "`address` of the embedded server, for NATS clients")
	flags.StringVar(&o.HTTP, "http", "127.0.0.1:8080", "`address` of the map, health and metrics; off for none")
	flags.StringVar(&o.Data, "data", defaultData, "`folder` of the embedded server's logs")
	choiceFlag(cmd, flags, &f.sync, "sync", "when logs are written through to the disk; always outlives a power cut, and is slower", "periodic", "always")
	flags.StringVar(&o.Name, "name", "", "this node's `name`, which in a cluster must be its own and never change (default the host's)")
	flags.StringVar(&o.Cluster, "cluster", "", "`address` of the embedded server, for the others of a cluster")
	flags.StringSliceVar(&o.Routes, "routes", nil, "the --cluster `addresses` of the cluster's nodes")
	flags.IntVar(&o.Replicas, "replicas", 0, "copies of each log, when they are made (default 3 on three or more servers, else 1)")
	flags.IntVar(&o.Partitions, "partitions", 0, "number of partitions, fixed when the logs are made (default 16)")
	flags.Var((*byteSize)(&o.Storage), "storage", "room for all the logs, when they are made, such as 500MiB (default 256MiB a partition, or what fits)")
	flags.StringVar(&o.ClusterSecret, "cluster-secret", "", "`secret` between the nodes of a cluster (default the token, or the password)")
	flags.StringVar(&o.FeedPassword, "feed-password", "", "`secret` of the user \"feed\", who may only publish measurements")
	flags.StringVar(&o.HTTPToken, "http-token", "", "`secret` that admits to HTTP alone")
	flags.BoolVar(&o.Insecure, "insecure", false, "allow listening beyond loopback with no credentials")
	flags.StringVar(&f.console.Tiles, "tiles", "", "`URL` of the map's tiles, with {z}, {x} and {y}; fetched only once a user turns them on (default OpenStreetMap's)")
	flags.StringVar(&f.console.TilesCredit, "tiles-credit", "", "`text` to show with those tiles")
	return f
}

// options returns checked options, and the configuration file.
func (f *serveFlags) options(cmd *cobra.Command) (node.Options, config.File, error) {
	o, log := f.node, logger(cmd)
	file, err := f.config.load()
	if err != nil {
		return o, file, err
	}
	o.Connection, o.SyncAlways, o.Log = f.connect.connection(file.Prefix), f.sync == "always", &log
	if f.config.path != "" {
		o.Config = &file.Config
	}
	if o.HTTP == "off" {
		o.HTTP = ""
	}
	if o.Connection.URL != "" {
		o.Listen, o.Data = "", ""
	}
	if cmd.Flags().Changed("partitions") && o.Partitions == 0 {
		o.Partitions = -1 // zero is not a way to ask for the default
	}
	o.Console = func(client *pipeline.Client) (http.Handler, error) { return console.New(client, f.console) }
	if err := cmp.Or(o.Validate(), f.console.Validate()); err != nil {
		return o, file, usageError{err}
	}
	return o, file, nil
}

// A byteSize is a flag such as 500MiB or 2GB.
type byteSize int64

func (b *byteSize) String() string { return strconv.FormatInt(int64(*b), 10) }

func (b *byteSize) Type() string { return "size" }

func (b *byteSize) Set(text string) error {
	units := map[string]float64{
		"b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
		"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
	}
	unit := strings.TrimLeft(text, "0123456789.")
	n, err := strconv.ParseFloat(strings.TrimSuffix(text, unit), 64)
	n *= units[cmp.Or(strings.ToLower(strings.TrimSpace(unit)), "b")]
	if err != nil || n < 1 || n > 1<<60 {
		return errors.New("write a size such as 500MiB or 2GB")
	}
	*b = byteSize(n)
	return nil
}
