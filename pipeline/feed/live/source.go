package live

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strconv"
)

const (
	schemeUDP  = "udp"
	schemeTCP  = "tcp"
	schemeGpsd = "gpsd"
)

type source struct {
	name    string // for messages
	scheme  string
	address string // host and port
	group   bool   // the host is a multicast group
	device  string // the interface to join it on
}

// CheckSource returns the error that [Open] would give for the spelling of
// source, without touching the network.
func CheckSource(source string) error {
	_, err := parseSource(source)
	return err
}

func parseSource(text string) (source, error) {
	u, err := url.Parse(text)
	if err != nil || u.Opaque != "" || u.Scheme != schemeUDP && u.Scheme != schemeTCP && u.Scheme != schemeGpsd {
		return source{}, errors.New("a source is udp://HOST:PORT, tcp://HOST:PORT or gpsd://HOST:PORT")
	}
	// VLC and its kin write udp://@GROUP:PORT, which has an empty user.
	if u.User.String() != "" || len(u.Path) > 1 {
		return source{}, fmt.Errorf("a source has no user and no path: write %s://%s", u.Scheme, u.Host)
	}
	host, port := u.Hostname(), u.Port()
	if u.Scheme != schemeUDP {
		host = cmp.Or(host, "localhost")
	}
	if u.Scheme == schemeGpsd {
		port = cmp.Or(port, "2947")
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 && u.Scheme != schemeUDP {
		return source{}, fmt.Errorf("%s://%s needs a port from 1 to 65535", u.Scheme, u.Host)
	}
	ip, _ := netip.ParseAddr(host) // a name is no group
	s := source{scheme: u.Scheme, address: net.JoinHostPort(host, port), group: u.Scheme == schemeUDP && ip.IsMulticast()}
	s.name = s.scheme + "://" + s.address
	for key, values := range u.Query() {
		if key != "interface" || !s.group {
			return source{}, fmt.Errorf("%s takes no option %q: only a multicast group has one, interface=NAME", s.name, key)
		}
		s.device = values[0]
	}
	return s, nil
}
