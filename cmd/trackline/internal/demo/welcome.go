package demo

import (
	"fmt"
	"os"
	"os/exec"
	"strings"

	"github.com/trackline/trackline/pipeline/node"
)

// usualServer and usualPrefix need no flag.
const (
	usualServer = "nats://127.0.0.1:4222"
	usualPrefix = "trackline"
)

func welcome(o Options, n *node.Node, show Show) error {
	what, where := show.describe()
	var text strings.Builder
	fmt.Fprintf(&text, "%s. Ctrl-C ends it.\n\n", what)
	if address := n.HTTPURL(); address != "" {
		if o.Colour {
			address = "\x1b[1;36m" + address + "\x1b[0m"
		}
		fmt.Fprintf(&text, "  Map   %s\n", address)
	}
	fmt.Fprintf(&text, "  NATS  %s\n\n", n.URL())
	fmt.Fprintf(&text, "To put yourself on the map, from another terminal:\n\n  echo '{\"id\":\"me\",%s}' | %s ingest -", where, program())
	if n.URL() != usualServer {
		text.WriteString(" --nats " + n.URL())
	}
	if prefix := n.Client().Prefix(); prefix != usualPrefix {
		text.WriteString(" --prefix " + prefix)
	}
	_, err := fmt.Fprint(o.Out, text.String(), "\n\n")
	return err
}

// program returns the words with which this user can run trackline again.
func program() string {
	self := os.Args[0]
	if _, err := exec.LookPath("trackline"); err == nil {
		return "trackline"
	}
	if strings.Contains(self, "go-build") {
		return "go run ./cmd/trackline"
	}
	if strings.ContainsAny(self, " \t'\"$&;()") {
		return "'" + strings.ReplaceAll(self, "'", `'\''`) + "'"
	}
	return self
}
