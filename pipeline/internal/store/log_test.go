package store

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// A stream between leaders ignores a request, and says nothing of it.
func TestIgnoredQuestionIsAskedAgain(t *testing.T) {
	s, err := server.NewServer(&server.Options{DontListen: true, NoSigs: true})
	if err != nil {
		t.Fatal(err)
	}
	s.Start()
	defer s.Shutdown()
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	conn, err := nats.Connect("", nats.InProcessServer(s))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	var asked atomic.Int32
	_, err = conn.Subscribe("$JS.API.STREAM.MSG.GET.*", func(m *nats.Msg) {
		if asked.Add(1) == 2 {
			_ = m.Respond([]byte(`{"message":{"seq":7}}`)) // else Last fails
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	m, err := Store{Conn: conn, Prefix: DefaultPrefix}.Output(0).Last(t.Context())
	if err != nil || m.Sequence != 7 {
		t.Errorf("got message %d, %v; want the answer to the second copy", m.Sequence, err)
	}
}
