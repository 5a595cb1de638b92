package node

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"

	"github.com/rs/zerolog"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/feed/live"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/tracker"
)

// Options describe a node. The zero value is a single node with a temporary
// store, no open port and the default settings. Addresses are HOST:PORT, and
// port 0 picks a free one.
type Options struct {
	// Connection with a URL joins an existing server. Without one the node runs
	// its own, and the credentials and certificate here are instead what it
	// demands and presents: see docs/security.md. Its Prefix applies either way.
	Connection pipeline.Connection
	// Name is shown in the status. A cluster's member needs one that is its own
	// and never changes. The default is the name of the machine.
	Name string

	Listen string // for NATS clients of the embedded server; empty for none
	HTTP   string // for the map, health and metrics; empty for none
	// Data is the embedded server's folder. If it is empty, a temporary one is
	// made, and removed by [Node.Close].
	Data string
	// SyncAlways writes each message through to the disk before it is
	// acknowledged, so that it outlives a power cut.
	SyncAlways bool

	Cluster string   // for the other embedded servers of a cluster
	Routes  []string // their Cluster addresses; this node's own may be among them

	// These apply when the logs are made. Later, Partitions must be zero or the same.
	Partitions int   // default 16
	Replicas   int   // default 3 on a cluster of three or more, else 1
	Storage    int64 // bytes, for all logs together; default 256 MiB a partition, halved until it fits

	// Config, if not nil, becomes the tracking settings, unless it is also what
	// the last node to bring one brought: a restart does not undo [pipeline.Client.Apply].
	Config *tracker.Config

	// Feeds are read from when the node is ready until it closes, and counted in
	// its metrics. The caller closes them afterwards, and must end the reader of
	// one from [live.FromReader] before.
	Feeds []*live.Feed

	ClusterSecret string // between embedded servers; default the token, or else the password
	FeedPassword  string // of the user "feed", who may only publish to the door
	HTTPToken     string // admits to HTTP alone, as the token and the password also do
	Insecure      bool   // allows listening beyond loopback with no credentials

	// Console, if not nil, makes the handler of every HTTP path that the node does not serve itself.
	Console func(*pipeline.Client) (http.Handler, error)
	// Echo makes workers answer each measurement with a copy, and track
	// nothing. It measures the transport alone.
	Echo bool
	// Log may be nil.
	Log *zerolog.Logger
}

func (o *Options) embedded() bool { return o.Connection.URL == "" }

// Validate returns an error, in the words of the command line, if the options
// contradict each other or would open a port to anyone.
func (o *Options) Validate() error {
	if _, err := store.ParsePrefix(o.Connection.Prefix); err != nil {
		return err
	}
	for _, address := range append([]string{o.Listen, o.HTTP, o.Cluster}, o.Routes...) {
		if _, _, err := net.SplitHostPort(address); address != "" && (err != nil || strings.Contains(address, "@")) {
			return fmt.Errorf("%q is not HOST:PORT", address[strings.LastIndex(address, "@")+1:])
		}
	}
	if o.Config != nil {
		if err := o.Config.Validate(); err != nil {
			return err
		}
	}
	return cmp.Or(o.checkLogs(), o.checkCluster(), o.checkSecurity())
}

func (o *Options) checkLogs() error {
	least := int64(cmp.Or(o.Partitions, store.DefaultPartitions)) * store.MinPartitionBytes
	switch {
	case o.Partitions < 0 || o.Partitions > store.MaxPartitions:
		return fmt.Errorf("--partitions must be from 1 to %d", store.MaxPartitions)
	case o.Replicas < 0 || o.Replicas > 5:
		return errors.New("--replicas must be from 1 to 5")
	case o.Replicas > 1 && o.embedded() && o.Cluster == "":
		return errors.New("--replicas above 1 needs a cluster: give --cluster and --routes, or --nats")
	case o.Storage != 0 && o.Storage < least:
		return fmt.Errorf("--storage must be at least %d MiB for this many partitions", least>>20)
	}
	return nil
}

func (o *Options) checkCluster() error {
	switch {
	case len(o.Name) > tracker.MaxNameLength || strings.ContainsAny(o.Name, " \t\r\n"):
		return fmt.Errorf("--name must be one word of at most %d bytes", tracker.MaxNameLength)
	case !o.embedded() && (o.Cluster != "" || o.SyncAlways || o.FeedPassword != ""):
		return errors.New("--cluster, --sync and --feed-password are for the embedded server, and --nats uses another")
	case (o.Cluster == "") != (len(o.Routes) == 0):
		return errors.New("--cluster and --routes go together: this node's address, and those of the others")
	case o.Cluster != "" && (o.Listen == "" || o.Data == ""):
		return errors.New("a cluster's member needs --listen and --data")
	}
	return nil
}
