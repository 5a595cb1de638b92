package node_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

func TestAClientThatKnowsOnlyNATS(t *testing.T) {
	t.Parallel()
	conn := plainClient(t, start(t, node.Options{Listen: anyPort}).URL())
	tracks := must(conn.SubscribeSync("trackline.tracks.>"))(t)
	check(t, conn.Publish("trackline.in.gps", []byte(`{"id": "bus 7.*", "lat": 50.8, "lon": -1.1}`)))
	msg := must(tracks.NextMsg(deadline))(t)
	var u struct {
		Track, Sensor string
		Lat           float64
	}
	check(t, json.Unmarshal(msg.Data, &u))
	if msg.Subject != "trackline.tracks.bus%207%2E%2A" || u.Track != "bus 7.*" || u.Sensor != "gps" || u.Lat != 50.8 {
		t.Errorf("%s: %s", msg.Subject, msg.Data)
	}

	js := must(jetstream.New(conn))(t)
	if ack := must(js.Publish(soon(t), "trackline.in.gps", []byte(`[{"id": "a", "x": 1, "y": 2}]`)))(t); ack.Sequence == 0 {
		t.Errorf("acknowledged with %+v", ack)
	}
	_, err := js.Publish(soon(t), "trackline.in.gps", []byte(`{"id": "a", "lat": 123, "lon": 2}`))
	wantError(t, err, "lat")
}

func TestBadInputIsNamedAndTheRestGoesOn(t *testing.T) {
	t.Parallel()
	n := start(t, node.Options{Listen: anyPort})
	conn := plainClient(t, n.URL())
	rejected := must(conn.SubscribeSync("trackline.rejected.malformed"))(t)
	nan := fixes(2, 0, 2)
	nan[1].Position[0] = math.NaN()
	settings, tick := (&store.Settings{Revision: 99}).Frame(), wire.ClockFrame(wire.KindEnd, wire.Origin{}, 0)
	cases := []struct {
		body, words string
		accepted    int
	}{
		{`{"id":"a","x":1,"y":1}` + "\n" + `{"id":"b","lat":123,"lon":1}` + "\n" + `{"id":"c","x":1,"y":1}`, "line 2", 2},
		{`{"id":"` + strings.Repeat("x", 200) + `","x":1,"y":1}`, "the limit is 128", 0},
		{"not JSON", "record 1", 0},
		{string(wire.AppendMeasurements(nil, wire.Origin{}, nan)), "record 2: x: NaN", 1},
		{string(wire.AppendMeasurements(nil, wire.Origin{}, nan)[:50]), "cut short", 0},
		{string(settings.Append(nil)), "does not take", 0},
		{string(tick.Append(nil)), "does not take", 0},
	}
	for _, c := range cases {
		if a := request[answer](t, conn, "trackline.in.gps", c.body); a.Accepted != c.accepted || !strings.Contains(a.Error.Description, c.words) {
			t.Errorf("%.40q was answered with %+v", c.body, a)
		}
		if msg := must(rejected.NextMsg(deadline))(t); !strings.Contains(string(msg.Data), c.words) {
			t.Errorf("%.40q was reported as %s", c.body, msg.Data)
		}
	}
	want := tracker.Counts{tracker.Used: 3, tracker.Malformed: uint64(len(cases))}
	if s := awaitCounted(t, n.Client(), int(want.Total())); s.Stats.Counts != want {
		t.Errorf("counted %v", s.Stats.Counts)
	}
}

func TestARequestIsToldOfARadarWithNoPosition(t *testing.T) {
	t.Parallel()
	n := start(t, node.Options{Listen: anyPort})
	conn := plainClient(t, n.URL())
	const plots = `[{"range":900,"azimuth":3},{"range":900,"azimuth":9,"sensor_x":0,"sensor_y":0}]`
	if a := request[answer](t, conn, "trackline.in.r9", plots); a.Accepted != 1 || !strings.Contains(a.Error.Description, "sensors.r9.position") {
		t.Errorf("answered with %+v", a)
	}
	await(t, "it to be counted once", func() bool { return must(n.Client().Status(soon(t)))(t).Stats.Counts[tracker.Malformed] == 1 })

	var cfg tracker.Config
	check(t, json.Unmarshal([]byte(`{"sensors":{"r9":{"position":{"x":0,"y":0}}}}`), &cfg))
	must(n.Client().Apply(soon(t), cfg))(t)
	await(t, "the plots to be accepted", func() bool { return request[answer](t, conn, "trackline.in.r9", plots).Accepted == 2 })
}

func TestTheDoorAppliesARetryOnce(t *testing.T) {
	t.Parallel()
	n := start(t, node.Options{Listen: anyPort})
	conn, ms := plainClient(t, n.URL()), fixes(100, 0, 20_100)
	for _, sequence := range []uint64{1, 1, 2, 1} {
		part := [][]tracker.Measurement{ms[:20_000], ms[20_000:]}[sequence-1]
		frame := wire.AppendMeasurements(nil, wire.Origin{Producer: 77, Sequence: sequence}, part)
		if a := request[answer](t, conn, "trackline.in.gps", string(frame)); a.Accepted != len(part) {
			t.Fatalf("answered with %+v", a)
		}
	}
	send(t, n.Client(), fixes(100, 20_100, 20_200))
	if s := awaitCounted(t, n.Client(), 20_200); s.Stats.Counts != (tracker.Counts{tracker.Used: 20_200}) {
		t.Errorf("counted %v", s.Stats.Counts)
	}
}

func TestAReplySubjectCannotReachTheLogs(t *testing.T) {
	t.Parallel()
	n := start(t, node.Options{Listen: anyPort, Partitions: 1})
	conn := plainClient(t, n.URL())
	logged := must(conn.SubscribeSync("trackline.log.settings"))(t)
	check(t, conn.PublishRequest("trackline.in.gps", "trackline.log.settings", []byte("junk")))
	request[answer](t, conn, "trackline.in.gps", `{"id":"a","x":1,"y":1}`)
	if pending, _, _ := logged.Pending(); pending > 0 {
		t.Error("the door wrote its reply to the settings")
	}
}

func TestLiveSubjectsAreThinned(t *testing.T) {
	t.Parallel()
	cfg := tracker.Config{Targets: tracker.TargetConfig{Model: tracker.ModelCV}, Output: tracker.OutputConfig{MinInformation: 3}}
	n := start(t, node.Options{Listen: anyPort, Partitions: 1, Config: &cfg})
	conn := plainClient(t, n.URL())
	tracks := must(conn.SubscribeSync("trackline.tracks.*"))(t)
	check(t, conn.Flush())
	send(t, n.Client(), append(fixes(1, 0, 100), fixes(2, 1, 2)...))
	live := 0
	for must(tracks.NextMsg(deadline))(t).Subject == "trackline.tracks.t00000" {
		live++
	}
	durable := read(t, consumer(t, n.Client(), pipeline.ConsumerOptions{FromStart: true}), 101)
	information := 0.0
	for _, u := range durable {
		information += u.Information
	}
	if most := 3 + information/3; float64(live) > most || float64(live) < most/2 {
		t.Errorf("%d live updates for %.1f nats", live, information)
	}
}

func TestOneTrackIsHeardUnderLoad(t *testing.T) {
	t.Parallel()
	n := start(t, node.Options{Listen: anyPort, Echo: true})
	conn := plainClient(t, n.URL())
	track := must(conn.SubscribeSync("trackline.tracks.t00007"))(t)
	check(t, conn.Flush())
	send(t, n.Client(), fixes(1000, 0, 150_000))
	for last := -1.0; last < 149; {
		var u struct{ X float64 }
		check(t, json.Unmarshal(must(track.NextMsg(deadline))(t).Data, &u))
		if u.X <= last {
			t.Fatal(u.X, "came after", last)
		}
		last = u.X
	}
}
