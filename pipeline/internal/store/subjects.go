package store

import (
	"cmp"
	"fmt"
	"net/url"
	"strconv"
	"strings"
)

// DefaultPrefix begins every subject unless another prefix is set.
const DefaultPrefix = "trackline"

// Inbox begins the subjects on which logs and tracks come back to those who
// read them. It lies within the usual _INBOX, and can be denied to a
// publish-only user, who needs the rest for acknowledgements.
const Inbox = "_INBOX.trackline"

// FeedUser is the name of the user that may only publish to the door.
const FeedUser = "feed"

const maxPrefixLength = 64

// A Prefix names one system's subjects and streams.
type Prefix string

// ParsePrefix checks a prefix. The empty one means [DefaultPrefix].
func ParsePrefix(s string) (Prefix, error) {
	s = cmp.Or(s, DefaultPrefix)
	for token := range strings.SplitSeq(s, ".") {
		if token == "" || Escape(token) != token || len(s) > maxPrefixLength {
			return "", fmt.Errorf("prefix %q must be at most %d letters, digits, _ and -, in words joined by dots", s, maxPrefixLength)
		}
	}
	return Prefix(s), nil
}

// Subject joins the prefix and tokens.
func (p Prefix) Subject(tokens ...string) string { return string(p) + "." + strings.Join(tokens, ".") }

// Partition returns the subject on which the owner of a partition answers queries.
func (p Prefix) Partition(n int) string { return p.Subject("node", "partition", strconv.Itoa(n)) }

// Status returns the subject on which every node reports on itself.
func (p Prefix) Status() string { return p.Subject("node", "status") }

// MayReply reports whether a request's reply subject is safe to publish to. A
// node has more rights than its callers, who could otherwise have it write to
// the logs or call the server's API.
func (p Prefix) MayReply(subject string) bool {
	return subject != "" && subject[0] != '$' && !strings.HasPrefix(subject, string(p)+".")
}

// stream returns a stream's name, which may hold no dot.
func (p Prefix) stream(tokens ...string) string {
	return strings.ReplaceAll(string(p), ".", "~") + "_" + strings.Join(tokens, "_")
}

// Escape makes one subject token of a name, by percent-escaping every byte
// outside A-Za-z0-9_-.
func Escape(name string) string { return string(AppendEscaped(nil, name)) }

// AppendEscaped appends name to b as [Escape] returns it.
func AppendEscaped(b []byte, name string) []byte {
	const hex = "0123456789ABCDEF"
	for i := range len(name) {
		if c := name[i]; c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || c == '_' || c == '-' {
			b = append(b, c)
		} else {
			b = append(b, '%', hex[c>>4], hex[c&15])
		}
	}
	return b
}

// Unescape undoes [Escape]. A token that is not validly escaped stands for itself.
func Unescape(token string) string {
	if name, err := url.PathUnescape(token); err == nil {
		return name
	}
	return token
}
