package live

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

const (
	maxSenders   = 256
	senderIdle   = time.Minute // after which a sender may lose its place to a new one
	maxQueued    = 16 << 20    // bytes of datagrams that wait for their decoders
	senderQueue  = 8192        // datagrams of one sender that do
	socketBuffer = 4 << 20     // asked of the system, for a radar's bursts
)

func listen(s source) (*net.UDPConn, error) {
	address, err := net.ResolveUDPAddr("udp", s.address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.name, err)
	}
	var conn *net.UDPConn
	if s.group {
		conn, err = join(address, s.device)
	} else {
		conn, err = net.ListenUDP("udp", address)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.name, err)
	}
	_ = conn.SetReadBuffer(socketBuffer) // a smaller one works too
	return conn, nil
}

func join(group *net.UDPAddr, device string) (conn *net.UDPConn, err error) {
	var on *net.Interface
	if device != "" {
		if on, err = net.InterfaceByName(device); err != nil {
			return nil, fmt.Errorf("interface %q: %w", device, err)
		}
	}
	if conn, err = net.ListenMulticastUDP("udp", on, group); err == nil {
		hearOnlyOwnGroup(conn)
	}
	return conn, err
}

// senders gives each host that sends to a socket a decoder of its own, so that
// their epochs, fragments and formats do not mix.
type senders struct {
	feed     *Feed
	known    map[netip.Addr]*sender
	first    netip.Addr
	queued   atomic.Int64 // bytes
	decoders sync.WaitGroup
	failure  atomic.Pointer[error] // of the sink
	stop     func(error)
}

// receive reads datagrams until ctx ends. A decoder whose sink fails calls stop.
func (f *Feed) receive(ctx context.Context, stop func(error)) error {
	f.log.Info().Stringer("address", f.Addr()).Msg("listening")
	defer context.AfterFunc(ctx, f.Close)()
	all := &senders{feed: f, known: map[netip.Addr]*sender{}, stop: stop}
	err := all.read(ctx)
	for _, s := range all.known {
		close(s.queue)
	}
	all.decoders.Wait()
	if failure := all.failure.Load(); failure != nil {
		return *failure
	}
	return err
}

func (all *senders) read(ctx context.Context) error {
	room := make([]byte, 1<<16)
	for {
		n, from, err := all.feed.socket.ReadFromUDPAddrPort(room)
		if err != nil {
			return err
		}
		if n > 0 && !all.offer(all.sender(ctx, from.Addr().Unmap()), room[:n]) {
			all.feed.count(func(c *Counts) { c.DroppedDatagrams++ })
		}
	}
}

func (all *senders) offer(s *sender, datagram []byte) bool {
	// Only this goroutine adds, so the room that it sees stays.
	if s == nil || len(s.queue) == cap(s.queue) || all.queued.Load()+int64(len(datagram)) > maxQueued {
		return false
	}
	all.queued.Add(int64(len(datagram)))
	s.heard = time.Now()
	s.queue <- bytes.Clone(datagram)
	return true
}

// sender returns the sender at an address, or nil if there is no room for a new one.
func (all *senders) sender(ctx context.Context, address netip.Addr) *sender {
	if s := all.known[address]; s != nil {
		return s
	}
	if len(all.known) == maxSenders {
		for other, s := range all.known {
			if time.Since(s.heard) > senderIdle {
				close(s.queue)
				delete(all.known, other)
			}
		}
		if len(all.known) == maxSenders {
			return nil
		}
	}
	s := &sender{feed: all.feed, address: address, queue: make(chan []byte, senderQueue), queued: &all.queued}
	if !all.first.IsValid() {
		all.first = address
	}
	// Unless the user has named the one sensor, a second GPS is a second target.
	var id string
	if address != all.first && all.feed.options.Sensor == "" {
		id = address.String()
	}
	all.known[address] = s
	all.decoders.Go(func() { all.decode(ctx, s, id) })
	return s
}

// decode starts afresh whenever a sender's input cannot be read.
func (all *senders) decode(ctx context.Context, s *sender, id string) {
	for !s.ended.Load() {
		s.restart()
		err := all.feed.decode(ctx, stream{Reader: s, id: id, opened: func(format string) { s.format.Store(&format) }})
		if errors.As(err, new(sinkError)) {
			all.failure.Store(&err)
			all.stop(err)
			return
		}
		if err != nil {
			all.feed.malformed(fmt.Errorf("from %s: %w", s.address, err))
		}
	}
}
