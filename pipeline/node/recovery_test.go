package node_test

import (
	"context"
	"errors"
	"net"
	"net/http"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

var cv = tracker.Config{Targets: tracker.TargetConfig{Model: tracker.ModelCV}}

// onPlainServer returns a client of a server that outlives its nodes, and their options.
func onPlainServer(t *testing.T) (*pipeline.Client, node.Options) {
	c := pipeline.Connection{URL: plainServer(t, server.Options{JetStream: true, StoreDir: t.TempDir()}).ClientURL(), Prefix: "site.one"}
	return connect(t, c), node.Options{Connection: c, Partitions: 1, Config: &cv}
}

func TestADamagedCheckpointFallsBack(t *testing.T) {
	t.Parallel()
	for _, damaged := range []int{1, 2} {
		t.Run(strconv.Itoa(damaged), func(t *testing.T) {
			t.Parallel()
			client, o := onPlainServer(t)
			const step = 15_000 // enough for a checkpoint at each hand-over
			logs, sent := logsOf(client), 0
			var commit store.Commit
			for commit.Checkpoints[1].Name == "" { // on a slow machine a hand-over may give up on its checkpoint
				n := start(t, o)
				send(t, client, fixes(50, sent, sent+step))
				sent += step
				awaitCounted(t, client, sent)
				n.Close()
				var err error
				if commit, _, err = logs.Output(0).LastCommit(soon(t)); err != nil || sent > 6*step {
					t.Fatalf("the last commit is %v, %v", commit, err)
				}
			}
			ms := fixes(50, 0, sent+100)
			chunks := must(must(jetstream.New(client.Conn()))(t).Stream(soon(t), logs.Chunks().Stream))(t)
			for _, c := range commit.Checkpoints[:damaged] {
				check(t, chunks.DeleteMsg(soon(t), c.First))
			}
			start(t, o)
			send(t, client, ms[sent:])
			wantOffline(t, cv, ms, read(t, consumer(t, client, pipeline.ConsumerOptions{FromStart: true}), len(ms)))
		})
	}
}

func TestAFencedOwnerCommitsNothing(t *testing.T) {
	t.Parallel()
	client, o := onPlainServer(t)
	start(t, o)
	ms, out := fixes(10, 0, 300), consumer(t, client, pipeline.ConsumerOptions{})
	send(t, client, ms[:100])
	got := read(t, out, 100)
	log := logsOf(client).Output(0)
	rival, commit, err := log.Claim(soon(t), func(error) {})
	check(t, err)
	must(log.Append(soon(t), nil, []byte("a stranger's message")))(t)
	must(logsOf(client).Input(0).Append(soon(t), nil, []byte("and another")))(t)
	send(t, client, ms[100:])
	wantOffline(t, cv, ms, append(got, read(t, out, 200)...))
	if err := rival.Commit(soon(t), commit, nil); !errors.Is(err, store.ErrFenced) {
		t.Errorf("the rival's commit gave %v", err)
	}
}

func TestAFullLogPushesBack(t *testing.T) {
	t.Parallel()
	client, o := onPlainServer(t)
	o.Storage = store.MinPartitionBytes
	start(t, o).Close()
	p := producer(t, client, pipeline.ProducerOptions{BufferBytes: 100 << 10})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	sent, refused := 0, false
	await(t, "the log to fill", func() bool {
		err := p.Send(ended, fixes(100, sent, sent+2000)...)
		if refused = errors.Is(err, pipeline.ErrBufferFull); err == nil {
			sent += 2000
		}
		return refused && errors.Is(p.Stats().Trouble, store.ErrFull)
	})
	if s := p.Stats(); s.Sent != uint64(sent) || s.Sent-s.Acknowledged > 6000 {
		t.Errorf("%+v, of %d", s, sent)
	}

	// More than either log holds goes through once a worker is back.
	start(t, o)
	check(t, p.Send(soon(t), fixes(100, sent, 2*sent)...))
	check(t, p.Flush(soon(t)))
	if s := awaitCounted(t, client, 2*sent); s.Stats.Counts != (tracker.Counts{tracker.Used: uint64(2 * sent)}) {
		t.Errorf("counted %v of %d", s.Stats.Counts, 2*sent)
	}
	await(t, "old checkpoints to be swept", func() bool { return must(logsOf(client).Chunks().State(soon(t)))(t).Msgs <= 2 })

	late := consumer(t, client, pipeline.ConsumerOptions{FromStart: true})
	if _, err := late.Next(soon(t)); !errors.As(err, new(*pipeline.DroppedError)) {
		t.Errorf("a reader of dropped results got %v", err)
	}
	read(t, late, 1)
}

func TestAConsumerResumesFromItsPosition(t *testing.T) {
	t.Parallel()
	client, ms := start(t, node.Options{}).Client(), fixes(20, 0, 200)
	var got []tracker.Update
	var stored []byte
	for part := range slices.Chunk(ms, 50) {
		send(t, client, part)
		var position pipeline.Position
		check(t, position.UnmarshalText(stored))
		r := consumer(t, client, pipeline.ConsumerOptions{FromStart: true, After: position})
		got = append(got, read(t, r, len(part))...)
		stored = must(r.Position().MarshalText())(t)
	}
	wantOffline(t, tracker.Config{}, ms, got)

	var position pipeline.Position
	check(t, position.UnmarshalText(stored))
	if _, err := start(t, node.Options{}).Client().Consumer(soon(t), pipeline.ConsumerOptions{After: position}); !errors.Is(err, pipeline.ErrOtherLogs) {
		t.Errorf("a position from other logs gave %v", err)
	}
}

func TestTheServerRestartsInMidStream(t *testing.T) {
	t.Parallel()
	address := must(net.ResolveTCPAddr("tcp", fixedAddress()))(t)
	options := server.Options{JetStream: true, StoreDir: t.TempDir(), Port: address.Port}
	first := plainServer(t, *options.Clone())
	c := pipeline.Connection{URL: first.ClientURL()}
	n, client, ms := start(t, node.Options{Connection: c, HTTP: anyPort}), connect(t, c), fixes(100, 0, 20_000)
	out, p := consumer(t, client, pipeline.ConsumerOptions{}), producer(t, client, pipeline.ProducerOptions{})
	readiness := func() int { code, _ := get(t, http.DefaultClient, n.HTTPURL()+"/readyz", nil); return code }

	check(t, p.Send(soon(t), ms[:15_000]...))
	got := read(t, out, 1)
	first.Shutdown()
	first.WaitForShutdown()
	check(t, p.Send(soon(t), ms[15_000:]...))
	await(t, "health to show the outage", func() bool { return readiness() == http.StatusServiceUnavailable })
	second := plainServer(t, *options.Clone())
	check(t, p.Flush(soon(t)))
	wantOffline(t, tracker.Config{}, ms, append(got, read(t, out, len(ms)-len(got))...))
	await(t, "health to return", func() bool { return readiness() == http.StatusOK })
	n.Close()
	second.Shutdown()
}

func TestTicksEndASilentTrackOnce(t *testing.T) {
	t.Parallel()
	client, o := onPlainServer(t)
	o.Config = &tracker.Config{Lateness: tracker.Duration(50 * time.Millisecond), Targets: tracker.TargetConfig{Timeout: tracker.Duration(time.Second)}}
	n := start(t, o)
	out := consumer(t, client, pipeline.ConsumerOptions{})
	send(t, client, fixes(1, 0, 1))
	if us := read(t, out, 2); us[0].Gate != tracker.GateAccepted || us[1].Status != tracker.Deleted {
		t.Fatalf("got %+v", us)
	}
	// The next owner replays the ticks, and has nothing to add.
	n.Close()
	start(t, o)
	send(t, client, fixes(2, 1, 2))
	if us := read(t, out, 1); us[0].Track != "t00001" {
		t.Errorf("got %+v", us)
	}
}

func TestClosingTracksAllThatWasTaken(t *testing.T) {
	t.Parallel()
	client, o := onPlainServer(t)
	n, ms := start(t, o), fixes(10, 0, 5000)
	for i := range ms {
		check(t, client.Conn().Publish("site.one.in.gps", wire.AppendMeasurementJSON(nil, &ms[i])))
	}
	check(t, client.Conn().Flush())
	n.Close()
	wantOffline(t, cv, ms, read(t, consumer(t, client, pipeline.ConsumerOptions{FromStart: true}), len(ms)))
}

func TestSettingsChangeUnderLivingTracks(t *testing.T) {
	t.Parallel()
	o := node.Options{Data: t.TempDir(), Config: &cv}
	changed := tracker.Config{Targets: cv.Targets, Sensors: map[string]tracker.SensorConfig{"gps": {Sigma: 50}}}
	ms := fixes(10, 0, 300)
	n := start(t, o)
	send(t, n.Client(), ms[:100])
	must(n.Client().Apply(soon(t), changed))(t)
	send(t, n.Client(), ms[100:200])
	n.Close()
	client := start(t, o).Client() // its old configuration does not undo the change
	send(t, client, ms[200:])

	var want tracker.Output
	offline := must(tracker.New(cv))(t)
	offline.Process(tracker.Arrival{Time: epoch}, ms[:100], &want)
	check(t, offline.Configure(changed))
	offline.Process(tracker.Arrival{Time: epoch}, ms[100:], &want)
	wantUpdates(t, read(t, consumer(t, client, pipeline.ConsumerOptions{FromStart: true}), len(ms)), want.Updates)
}
