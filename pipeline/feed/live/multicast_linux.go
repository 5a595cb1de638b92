package live

import (
	"net"

	"golang.org/x/sys/unix"
)

// hearOnlyOwnGroup stops Linux from giving a socket the datagrams of every
// group that another socket has joined on the same port, as radars often share one.
func hearOnlyOwnGroup(conn *net.UDPConn) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return
	}
	// Only the option of the socket's own family can be set.
	_ = raw.Control(func(fd uintptr) {
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_MULTICAST_ALL, 0)
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_ALL, 0)
	})
}
