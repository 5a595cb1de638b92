package live_test

import (
	"fmt"
	"net"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/trackline/trackline/tracker"
)

// Linux has all of 127.0.0.0/8 on its loopback interface.
func TestEachSenderHasItsOwnDecoder(t *testing.T) {
	f, s := run(t, "udp://127.0.0.1:0", 10)
	write(t, dial(t, f), rmc(1))
	first := s.next(t)
	for host, datagram := range map[string]string{"127.0.0.2": rmc(1), "127.0.0.3": plot(1)} {
		conn, err := net.DialUDP("udp", &net.UDPAddr{IP: net.ParseIP(host)}, f.Addr().(*net.UDPAddr))
		check(t, err)
		write(t, conn, datagram)
		conn.Close()
		if m := s.next(t); first.ID != "" || m.Frame != tracker.Polar && m.ID != host {
			t.Errorf("%+v after %+v", m, first)
		}
	}
}

func TestMulticastGroupsOnOnePortStayApart(t *testing.T) {
	a, fromA := run(t, "udp://239.255.77.1:0?interface=lo", 10)
	port := a.Addr().(*net.UDPAddr).Port
	_, fromB := run(t, fmt.Sprintf("udp://239.255.77.2:%d?interface=lo", port), 10)

	// The datagrams go out on the loopback interface, and could pass no other.
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	check(t, err)
	defer unix.Close(fd)
	check(t, unix.SetsockoptInet4Addr(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_IF, [4]byte{127, 0, 0, 1}))
	check(t, unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_TTL, 0))
	for _, group := range []byte{1, 2, 1, 2} {
		check(t, unix.Sendto(fd, []byte(plot(group)), 0, &unix.SockaddrInet4{Port: port, Addr: [4]byte{239, 255, 77, group}}))
	}
	for range 2 {
		if a, b := fromA.next(t), fromB.next(t); a.Position[0] != 1852 || b.Position[0] != 2*1852 {
			t.Errorf("the groups gave %+v and %+v", a, b)
		}
	}
}
