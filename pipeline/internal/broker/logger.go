package broker

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
)

// A logger passes on what the server says, a level lower: most of its notices
// mean nothing to those who run trackline.
type logger struct {
	log     zerolog.Logger
	secrets []string
	failure atomic.Pointer[error]
	quiet   atomic.Bool // while it shuts down, its complaints are expected
}

func newLogger(log zerolog.Logger, secrets []string) *logger {
	// A lost route makes each of the streams complain.
	few := &zerolog.BurstSampler{Burst: 5, Period: 10 * time.Second}
	sampler := zerolog.LevelSampler{InfoSampler: few, WarnSampler: few}
	return &logger{log: log.With().Str("from", "nats").Logger().Sample(sampler), secrets: secrets}
}

func (l *logger) text(format string, v []any) string {
	text := fmt.Sprintf(format, v...)
	for _, secret := range l.secrets {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "[secret]")
		}
	}
	return text
}

func (l *logger) write(level zerolog.Level, format string, v []any) {
	if l.quiet.Load() {
		level = zerolog.DebugLevel
	}
	if e := l.log.WithLevel(level); e.Enabled() {
		e.Msg(l.text(format, v))
	}
}

func (l *logger) Noticef(format string, v ...any) { l.write(zerolog.DebugLevel, format, v) }
func (l *logger) Warnf(format string, v ...any)   { l.write(zerolog.InfoLevel, format, v) }
func (l *logger) Errorf(format string, v ...any)  { l.write(zerolog.WarnLevel, format, v) }
func (l *logger) Debugf(string, ...any)           {}
func (l *logger) Tracef(string, ...any)           {}

// Fatalf keeps the error for the node to return, where the server would exit.
func (l *logger) Fatalf(format string, v ...any) {
	err := errors.New("the embedded NATS server: " + l.text(format, v))
	if IsPortBusy(err) {
		err = fmt.Errorf("%w: %w", ErrPortBusy, err)
	}
	l.failure.CompareAndSwap(nil, &err)
}

// ErrPortBusy reports that another program listens on a port.
var ErrPortBusy = errors.New("the port is busy")

// IsPortBusy reports whether err says so, in the words of Unix or Windows. The
// server gives only the words.
func IsPortBusy(err error) bool {
	return err != nil && (strings.Contains(err.Error(), "address already in use") || strings.Contains(err.Error(), "Only one usage"))
}

func (l *logger) fatal() error {
	if err := l.failure.Load(); err != nil {
		return *err
	}
	return nil
}
