package live_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/feed"
	"github.com/trackline/trackline/pipeline/feed/live"
	"github.com/trackline/trackline/tracker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = time.Minute

// A sink is full when its channel is.
type sink chan tracker.Measurement

func (s sink) Send(ctx context.Context, ms ...tracker.Measurement) error {
	for _, m := range ms {
		select {
		case s <- m:
			continue
		default:
		}
		select {
		case s <- m:
		case <-ctx.Done():
			return pipeline.ErrBufferFull
		}
	}
	return nil
}

func (s sink) next(t *testing.T) tracker.Measurement {
	t.Helper()
	select {
	case m := <-s:
		return m
	case <-time.After(patience):
		t.Fatal("no measurement came")
		return tracker.Measurement{}
	}
}

// run runs a feed until the test ends, into a sink with room for size measurements.
func run(t *testing.T, source string, size int) (*live.Feed, sink) {
	t.Helper()
	f, err := live.Open(source, feed.Options{})
	check(t, err)
	s, done := make(sink, size), make(chan error)
	go func() { done <- f.Run(t.Context(), s) }()
	t.Cleanup(func() {
		check(t, <-done)
		f.Close()
	})
	return f, s
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func await(t *testing.T, f *live.Feed, done func(live.Counts) bool) live.Counts {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(f.Counts()); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the counts stay at %+v", f.Counts())
		}
	}
	return f.Counts()
}

func write(t *testing.T, w io.Writer, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		_, err := io.WriteString(w, piece)
		check(t, err)
	}
}

func dial(t *testing.T, f *live.Feed) net.Conn {
	t.Helper()
	conn, err := net.Dial("udp", f.Addr().String())
	check(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func listen(t *testing.T) *net.TCPListener {
	t.Helper()
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(t, err)
	check(t, l.SetDeadline(time.Now().Add(patience)))
	t.Cleanup(func() { l.Close() })
	return l
}

func accept(t *testing.T, l net.Listener) net.Conn {
	t.Helper()
	conn, err := l.Accept()
	check(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

// rmc is a fix at a latitude of n degrees.
func rmc(n int) string { return fmt.Sprintf("$GPRMC,1200%02d,A,%02d00.0,N,01000.0,E,1,2,010125", n, n) }

func row(n int) string { return fmt.Sprintf(`{"id":"a","lat":%d,"lon":10}`, n) }

// plot is an ASTERIX block with a plot at n nautical miles.
func plot(n byte) string { return string([]byte{48, 0, 14, 0xF0, 1, 2, 0, 0, 0, 0x20, n, 0, 0x40, 0}) }

// Each case ends with a silence, which must not hold back its last measurement.
func TestUDP(t *testing.T) {
	for name, c := range map[string]struct {
		datagrams []string
		unit      float64
		malformed uint64
	}{
		"NMEA without line ends":  {[]string{rmc(1), rmc(2), rmc(3)}, 1, 0},
		"NMEA cut anywhere":       {[]string{rmc(1) + "\r\n" + rmc(2)[:20], rmc(2)[20:30], rmc(2)[30:] + "\r\n" + rmc(3) + "\r", "\n"}, 1, 0},
		"JSON":                    {[]string{row(1), row(2)[:9], row(2), row(3)}, 1, 1},
		"JSON after a stray word": {[]string{"hello", row(1), row(2), row(3)}, 1, 1},
		"CSV":                     {[]string{"id,lat,lon", "a,1,10", "a,2,10", "a,3,10"}, 1, 0},
		"ASTERIX":                 {[]string{plot(9)[:9], plot(1) + plot(2), "\x30\xff\xff\xf0", plot(3)}, 1852, 2},
	} {
		t.Run(name, func(t *testing.T) {
			f, s := run(t, "udp://127.0.0.1:0", 10)
			write(t, dial(t, f), c.datagrams...)
			for want := 1.0; want <= 3; want++ {
				if m := s.next(t); m.Position[0] != want*c.unit || m.Time == feed.NoTime {
					t.Fatalf("measurement %v is %+v", want, m)
				}
			}
			if got := f.Counts().Malformed; got != c.malformed {
				t.Errorf("%d malformed, want %d", got, c.malformed)
			}
		})
	}
}

func TestTCPReconnects(t *testing.T) {
	l := listen(t)
	_, s := run(t, "tcp://"+l.Addr().String(), 10)
	for n := 1; n <= 3; n++ {
		conn := accept(t, l)
		write(t, conn, rmc(n)+"\r\n"+rmc(9)[:12])
		if m := s.next(t); m.Position[0] != float64(n) {
			t.Fatalf("connection %d gave %+v", n, m)
		}
		conn.Close()
	}
}

func TestTCPBacksOff(t *testing.T) {
	l := listen(t)
	began := time.Now()
	run(t, "tcp://"+l.Addr().String(), 10)
	for range 4 {
		accept(t, l).Close()
	}
	if took := time.Since(began); took < 3*(100+200+400)*time.Millisecond/4 {
		t.Errorf("four connections in %v", took)
	}
}

func TestGpsdIsAskedToWatch(t *testing.T) {
	l := listen(t)
	_, s := run(t, "gpsd://"+l.Addr().String(), 10)
	conn := accept(t, l)
	write(t, conn, `{"class":"VERSION","proto_major":3}`+"\r\n")
	if request, err := bufio.NewReader(conn).ReadString('\n'); err != nil || !strings.HasPrefix(request, `?WATCH={"enable":true,"json":true}`) {
		t.Fatalf("%q, %v", request, err)
	}
	write(t, conn, `{"class":"TPV","mode":2,"time":"2025-01-01T12:00:00Z","lat":1,"lon":2}`+"\r\n")
	if m := s.next(t); m.Position != [3]float64{1, 2} {
		t.Errorf("%+v", m)
	}
}

func TestFullSinkDropsAndCounts(t *testing.T) {
	l := listen(t)
	tcp, fromTCP := run(t, "tcp://"+l.Addr().String(), 5)
	udp, fromUDP := run(t, "udp://127.0.0.1:0", 5)
	for _, c := range []struct {
		feed *live.Feed
		sink sink
		conn net.Conn
	}{{tcp, fromTCP, accept(t, l)}, {udp, fromUDP, dial(t, udp)}} {
		write(t, c.conn, strings.Repeat(row(1)+"\n", 100))
		if got := await(t, c.feed, func(c live.Counts) bool { return c.Measurements == 100 }); got.Dropped != 95 {
			t.Errorf("%+v", got)
		}
		for range 5 {
			c.sink.next(t)
		}
		if write(t, c.conn, row(2)+"\n"); c.sink.next(t).Position[0] != 2 {
			t.Error("the feed did not resume with current input")
		}
	}
}

func TestPipeWaitsForTheSink(t *testing.T) {
	f, s, done := live.FromReader(strings.NewReader(strings.Repeat(row(1)+"\n", 100)), feed.Options{}), make(sink), make(chan error)
	go func() { done <- f.Run(t.Context(), s) }()
	for range 100 {
		s.next(t)
	}
	if check(t, <-done); f.Counts().Measurements != 100 || f.Counts().Dropped != 0 {
		t.Errorf("%+v", f.Counts())
	}
}

type closedSink struct{}

func (closedSink) Send(context.Context, ...tracker.Measurement) error { return pipeline.ErrClosed }

func TestFailedSinkEndsTheFeed(t *testing.T) {
	f, err := live.Open("udp://127.0.0.1:0", feed.Options{})
	check(t, err)
	defer f.Close()
	write(t, dial(t, f), row(1))
	if err := f.Run(t.Context(), closedSink{}); !errors.Is(err, pipeline.ErrClosed) {
		t.Errorf("Run gave %v", err)
	}
}

func TestCheckSource(t *testing.T) {
	for source, want := range map[string]string{
		"gpsd://": "", "udp://:10110": "", "udp://@239.1.1.1:1?interface=lo": "", "tcp://[::1]:30003/": "",
		"127.0.0.1:1": "a source is", "http://localhost:1": "a source is", "tcp://localhost": "port", "tcp://localhost:0": "port",
		"udp://:70000": "port", "tcp://me:secret@localhost:1": "no user", "udp://:1?interface=lo": "multicast",
	} {
		err := live.CheckSource(source)
		if (err == nil) != (want == "") || err != nil && (!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret")) {
			t.Errorf("%s: %v, want %q", source, err, want)
		}
	}
}
