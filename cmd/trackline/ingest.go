package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/cmd/trackline/internal/summary"
	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/feed/live"
	"github.com/trackline/trackline/tracker"
)

func init() { register(newIngestCommand) }

func newIngestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ingest SOURCE",
		Short: "Pass a live feed into a running system",
		Long: `Ingest reads a receiver or a radar, in any format that decode reads, and sends
its measurements to a running system. SOURCE is one of

  udp://HOST:PORT                  listen there; udp://:PORT is every interface
  udp://GROUP:PORT?interface=NAME  join a multicast group
  tcp://HOST:PORT                  connect there, and again whenever it fails
  gpsd://HOST:PORT                 the same for gpsd; gpsd:// is the local one
  -                                standard input, to its end

While NATS is away measurements wait in a buffer. Once that is full, those from
the network are dropped and counted, and standard input is left waiting.`,
		Example: `  trackline ingest tcp://127.0.0.1:30003 --sensor adsb
  trackline ingest udp://127.0.0.1:10110 --sensor ais
  trackline ingest 'udp://239.1.1.1:8600?interface=eth1'
  trackline ingest - --sensor van7 < /dev/ttyACM0`,
		Args: cobra.ExactArgs(1),
	}
	var f ingestFlags
	f.input.add(cmd)
	f.connection, f.config = addConnectFlags(cmd), addConfigFlag(cmd)
	cmd.Flags().BoolVar(&f.door, "door", false, "send through <prefix>.in.<sensor>, as a publish-only user must")
	cmd.Flags().IntVar(&f.bufferMiB, "buffer", 8, "`MiB` of measurements that may wait for NATS; 8 is about 200,000")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) }
	return cmd
}

type ingestFlags struct {
	input      inputFlags
	connection *connectFlags
	config     *configFlag
	door       bool
	bufferMiB  int
}

func (f *ingestFlags) run(cmd *cobra.Command, address string) error {
	if f.bufferMiB < 1 || f.bufferMiB > 1024 {
		return usageErrorf("--buffer %d is not from 1 to 1024 MiB", f.bufferMiB)
	}
	file, err := f.config.load()
	if err != nil {
		return err
	}
	in, err := f.open(cmd, address, &file.Config)
	if err != nil {
		return err
	}
	defer in.Close()
	client, err := f.connection.connect(cmd, file.Prefix)
	if err != nil {
		return err
	}
	defer client.Close()
	options := pipeline.ProducerOptions{BufferBytes: f.bufferMiB << 20}
	if f.door {
		options.Door = cmp.Or(f.input.sensor, tracker.DefaultSensor)
	}
	producer, err := client.Producer(cmd.Context(), options)
	if err != nil {
		return err
	}
	defer producer.Close()
	if !f.door { // the feed is to use the radar sites that the system does
		settings, err := client.Settings(cmd.Context())
		if err != nil {
			return err
		}
		file.Config = settings.Config
	}

	err = in.Run(cmd.Context(), producer)
	err = errors.Join(err, producer.Settle(cmd.Context()))
	cmd.PrintErrln(describeFeed(in.Counts()))
	return err
}

func (f *ingestFlags) open(cmd *cobra.Command, address string, sensors *tracker.Config) (*live.Feed, error) {
	options, err := f.input.options()
	if err != nil {
		return nil, err
	}
	options.Sensors = sensors
	if address == "-" {
		stdin := new(source)
		return live.FromReader(stdin, options), stdin.open(cmd, address)
	}
	if err := live.CheckSource(address); err != nil {
		return nil, usageErrorf("%w (- is standard input; to send a file, use replay)", err)
	}
	return live.Open(address, options)
}

func describeFeed(c live.Counts) string {
	text := fmt.Sprintf("%s, %d dropped, %d malformed", summary.Count(c.Measurements, "measurement"), c.Dropped, c.Malformed)
	if c.DroppedDatagrams > 0 {
		text += fmt.Sprintf(", %d datagrams dropped unread", c.DroppedDatagrams)
	}
	return text + describeSkipped(c.Counts)
}
