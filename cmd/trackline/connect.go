package main

import (
	"cmp"
	"time"

	"github.com/spf13/cobra"

	"github.com/trackline/trackline/pipeline"
)

// connectFlags say how to reach a running system.
type connectFlags struct{ pipeline.Connection }

func addConnectFlags(cmd *cobra.Command) *connectFlags {
	f := &connectFlags{}
	flags := cmd.Flags()
	flags.StringVar(&f.URL, "nats", "", "`URL` of the NATS server, or several joined by commas (default nats://127.0.0.1:4222)")
	flags.StringVar(&f.Prefix, "prefix", "", "first `word` of every subject (default trackline)")
	flags.StringVar(&f.Token, "token", "", "`secret` to connect with; TRACKLINE_TOKEN keeps it out of the process list")
	flags.StringVar(&f.User, "user", "", "`name` to connect with")
	flags.StringVar(&f.Password, "password", "", "that user's `secret`")
	flags.StringVar(&f.NKeyFile, "nkey", "", "`file` with a user's NKey seed")
	flags.StringVar(&f.CredsFile, "creds", "", "`file` with a user's JWT and seed")
	flags.StringVar(&f.CAFile, "tls-ca", "", "`file` with the authority that signed the server's certificate")
	flags.StringVar(&f.CertFile, "tls-cert", "", "`file` with the certificate to present")
	flags.StringVar(&f.KeyFile, "tls-key", "", "`file` with that certificate's key")
	flags.DurationVar(&f.Wait, "wait", 10*time.Second, "how long to wait for a server that is not up yet")
	return f
}

// connection takes the prefix of the configuration file, which the flag overrides.
func (f *connectFlags) connection(prefix string) pipeline.Connection {
	c := f.Connection
	c.Prefix, c.Wait = cmp.Or(c.Prefix, prefix), max(c.Wait, time.Second)
	return c
}

// connect returns a client, which the caller must close.
func (f *connectFlags) connect(cmd *cobra.Command, prefix string) (*pipeline.Client, error) {
	c := f.connection(prefix)
	said := make(chan struct{})
	notice := time.AfterFunc(time.Second, func() {
		defer close(said)
		cmd.PrintErrf("waiting up to %v for the NATS server, which \"trackline serve\" starts\n", c.Wait)
	})
	client, err := pipeline.Connect(cmd.Context(), c)
	if !notice.Stop() {
		<-said
	}
	return client, err
}

// connectWith is connect for a command that wants only the prefix from its --config.
func (f *connectFlags) connectWith(cmd *cobra.Command, config *configFlag) (*pipeline.Client, error) {
	file, err := config.load()
	if err != nil {
		return nil, err
	}
	return f.connect(cmd, file.Prefix)
}
