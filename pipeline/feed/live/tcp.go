package live

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"time"

	"github.com/trackline/trackline/pipeline/feed/internal/gpsd"
	"github.com/trackline/trackline/pipeline/internal/retry"
)

const (
	firstPause = 100 * time.Millisecond
	lastPause  = 10 * time.Second
	// tcpPatience is how long a connection stands still for a full sink. Servers
	// such as dump1090 hang up on a reader that falls far behind.
	tcpPatience = time.Second
)

// A receiver that loses power never closes its connections; the probes find that out in half a minute.
var dialer = net.Dialer{
	Timeout:         10 * time.Second,
	KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: 15 * time.Second, Interval: 5 * time.Second, Count: 3},
}

// stayConnected reads one connection after another, with longer and longer
// pauses while they fail or end soon.
func (f *Feed) stayConnected(ctx context.Context) error {
	for pause := firstPause; ; pause = min(2*pause, lastPause) {
		began := time.Now()
		err := f.connect(ctx)
		if ctx.Err() != nil || errors.As(err, new(sinkError)) {
			return err
		}
		if time.Since(began) > dialer.Timeout+time.Second {
			pause = firstPause
		}
		wait := pause - rand.N(pause/4) // so that many feeds do not return in step
		f.log.Warn().Err(cmp.Or(err, errHungUp)).Stringer("retry_in", wait.Round(time.Millisecond)).Msg("not connected")
		if !retry.Sleep(ctx, wait) {
			return nil
		}
	}
}

var errHungUp = errors.New("the source closed the connection")

func (f *Feed) connect(ctx context.Context) error {
	conn, err := dialer.DialContext(ctx, "tcp", f.source.address)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	f.log.Info().Msg("connected")
	if f.source.scheme == schemeGpsd {
		if _, err := io.WriteString(conn, gpsd.Watch); err != nil {
			return err
		}
	}
	return f.decode(ctx, stream{Reader: conn, patience: tcpPatience})
}
