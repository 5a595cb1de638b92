package gpx

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
)

const (
	maxToken = 1 << 20 // bytes in one tag, comment or run of text
	maxDepth = 64      // of elements
)

var (
	errLongToken = fmt.Errorf("a tag or text is longer than the limit of %d bytes", maxToken)
	errTooDeep   = fmt.Errorf("elements are nested deeper than the limit of %d", maxDepth)
)

// tokens reads XML in bounded memory, and can go on after a syntax error. It
// does not match end tags to start tags, and expands no declared entity.
type tokens struct {
	r      *bufio.Reader
	xml    *xml.Decoder
	line   int
	length int  // of the token in hand
	last   byte // the byte last read
	failed error
}

func newTokens(r io.Reader) *tokens {
	t := &tokens{r: bufio.NewReader(r), line: 1}
	t.restart()
	return t
}

// restart reads on as if a new document began here.
func (t *tokens) restart() {
	if t.last == '<' && t.r.UnreadByte() == nil { // the error was a tag that began too soon
		t.last = 0
	}
	t.xml = xml.NewDecoder(t)
	t.xml.Strict, t.xml.Entity = false, xml.HTMLEntity
	// The text is UTF-8 by now, whatever its declaration says.
	t.xml.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
}

func (t *tokens) next() (xml.Token, error) {
	t.length = 0
	return t.xml.RawToken()
}

// ReadByte is how the XML decoder reads, so that it keeps no buffer of its own.
func (t *tokens) ReadByte() (byte, error) {
	if t.length++; t.length > maxToken {
		t.failed = errLongToken
	}
	if t.failed != nil {
		return 0, t.failed
	}
	c, err := t.r.ReadByte()
	if c == '\r' || c == '\n' && t.last != '\r' {
		t.line++
	}
	t.last, t.failed = c, err
	return c, err
}

func (t *tokens) Read(p []byte) (int, error) { return t.r.Read(p) }
