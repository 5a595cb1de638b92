package node_test

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/node"
)

func TestWrongStartsAreRefused(t *testing.T) {
	t.Parallel()
	data, address := t.TempDir(), fixedAddress()
	refused := func(o node.Options, words string) {
		t.Helper()
		n, err := node.Start(soon(t), o)
		if wantError(t, err, words); err == nil {
			n.Close()
		}
		if busy := words == address; errors.Is(err, node.ErrPortBusy) != busy {
			t.Errorf("%v: a busy port is %v", err, busy)
		}
	}
	n := start(t, node.Options{Data: data, Listen: address})
	refused(node.Options{Data: data}, "in use by another node")
	refused(node.Options{Connection: pipeline.Connection{URL: n.URL()}, Partitions: 3}, "have 2 partitions, not 3")
	refused(node.Options{Listen: address, Partitions: 1}, address)
	refused(node.Options{HTTP: address}, address)
	n.Close()
	refused(node.Options{Data: data, Listen: anyPort, Cluster: address, Routes: []string{address}}, "would lose them")

	on := func(o server.Options) pipeline.Connection {
		return pipeline.Connection{URL: plainServer(t, o).ClientURL()}
	}
	refused(node.Options{Connection: on(server.Options{})}, "no JetStream")
	refused(node.Options{Connection: on(server.Options{JetStream: true, StoreDir: t.TempDir(), MaxPayload: 4096})}, "max_payload")
	small := on(server.Options{JetStream: true, StoreDir: t.TempDir(), JetStreamMaxStore: 100 << 20, JetStreamMaxMemory: 1 << 20})
	refused(node.Options{Connection: small, Replicas: 3, Partitions: 1}, "replicas")
	refused(node.Options{Connection: small, Storage: 1 << 30}, "too little storage")
	must(node.Start(soon(t), node.Options{Connection: small, Partitions: 2}))(t).Close() // the default shrinks to fit
}

func TestAnOldServerIsNamed(t *testing.T) {
	t.Parallel()
	listener := must(net.Listen("tcp", anyPort))(t)
	var served sync.WaitGroup
	defer served.Wait()
	defer listener.Close()
	served.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			served.Go(func() {
				defer conn.Close()
				fmt.Fprint(conn, `INFO {"version":"2.10.4","max_payload":1048576,"headers":true}`+"\r\n")
				for lines := bufio.NewScanner(conn); lines.Scan(); {
					if lines.Text() == "PING" {
						fmt.Fprint(conn, "PONG\r\n")
					}
				}
			})
		}
	})
	_, err := node.Start(soon(t), node.Options{Connection: pipeline.Connection{URL: listener.Addr().String()}})
	wantError(t, err, "too old: it is version 2.10.4")
}

func TestClientsNoticeNewLogs(t *testing.T) {
	t.Parallel()
	o := node.Options{Listen: fixedAddress()}
	first := start(t, o)
	client := connect(t, pipeline.Connection{URL: first.URL()})
	p, r := producer(t, client, pipeline.ProducerOptions{}), consumer(t, client, pipeline.ConsumerOptions{})
	first.Close()
	start(t, o)
	if _, err := r.Next(soon(t)); !errors.Is(err, pipeline.ErrOtherLogs) {
		t.Errorf("the consumer got %v", err)
	}
	await(t, "the producer to stop", func() bool { return errors.Is(p.Flush(soon(t)), pipeline.ErrOtherLogs) })
}
