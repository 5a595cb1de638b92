//go:build !linux

package live

import "net"

// hearOnlyOwnGroup has nothing to do: only Linux shares groups between sockets.
func hearOnlyOwnGroup(*net.UDPConn) {}
