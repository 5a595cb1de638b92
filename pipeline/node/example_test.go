package node_test

import (
	"context"
	"fmt"
	"log"

	"github.com/trackline/trackline/pipeline/node"
)

func Example() {
	// A whole system inside this program, with a temporary store and no open port.
	n, err := node.Start(context.Background(), node.Options{Partitions: 2})
	if err != nil {
		log.Fatal(err)
	}
	defer n.Close()

	status, err := n.Client().Status(context.Background())
	fmt.Println(status.Ready(), len(status.Partitions), err)
	// Output: true 2 <nil>
}
