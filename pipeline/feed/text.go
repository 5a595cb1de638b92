package feed

import (
	"bytes"
	"io"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// bytesToTellEncoding is the length of the longest byte-order mark.
const bytesToTellEncoding = 4

// newText returns src, which begins with head, as UTF-8 with no byte-order mark.
// name is the encoding that the user gave, if any.
func newText(src io.Reader, head []byte, name string, note func(string)) io.Reader {
	if e := encodingOf(head, name); e != unicode.UTF8 {
		src = e.NewDecoder().Reader(src)
	}
	return &textMender{src: src, note: note}
}

var xmlDeclaration = regexp.MustCompile(`^<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)`)

func encodingOf(head []byte, name string) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	plain := func(i int) bool { return head[i]-' ' < 95 || head[i] == '\r' || head[i] == '\n' }
	switch {
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case name != "":
		return encodingNamed(name)
	case len(head) < bytesToTellEncoding:
	case plain(0) && head[1] == 0 && plain(2) && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[0] == 0 && plain(1) && head[2] == 0 && plain(3):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	// A declaration that can be read as ASCII is not in UTF-16, whatever it says.
	if m := xmlDeclaration.FindSubmatch(head); m != nil && !bytes.HasPrefix(bytes.ToLower(m[1]), []byte("utf")) {
		if e := encodingNamed(string(m[1])); e != nil {
			return e
		}
	}
	return unicode.UTF8
}

// encodingNamed returns nil for an unknown name.
func encodingNamed(name string) encoding.Encoding {
	if e, err := htmlindex.Get(name); err == nil {
		return e
	}
	e, _ := ianaindex.IANA.Encoding(name) // it has the DOS code pages
	return e
}

// A textMender passes on UTF-8, and reads any other byte as Windows-1252. It
// drops a byte-order mark, and where the first line ends in a lone carriage
// return, makes every line end a line feed.
type textMender struct {
	src  io.Reader
	note func(string)
	err  error

	partial []byte // the start of a character that the last read cut
	ready   []byte // mended text that did not fit the caller's buffer
	started bool
	ends    lineEnds
}

func (t *textMender) Read(b []byte) (int, error) {
	for len(t.ready) == 0 && t.err == nil && len(b) > 0 {
		room := b
		if len(room) < 2*utf8.UTFMax {
			room = make([]byte, 2*utf8.UTFMax)
		}
		text := t.next(room)
		if len(text) > 0 && &text[0] == &b[0] {
			return len(text), nil
		}
		t.ready = bytes.Clone(text)
	}
	if len(t.ready) == 0 {
		return 0, t.err
	}
	n := copy(b, t.ready)
	t.ready = t.ready[n:]
	return n, nil
}

// next reads once into room, and returns the whole characters that came.
func (t *textMender) next(room []byte) []byte {
	kept := copy(room, t.partial)
	var n int
	n, t.err = t.src.Read(room[kept:])
	text := room[:kept+n]
	whole := len(text)
	for i := whole - 1; t.err == nil && i >= 0 && i > len(text)-utf8.UTFMax; i-- {
		if utf8.RuneStart(text[i]) && !utf8.FullRune(text[i:]) {
			whole = i
		}
	}
	text, t.partial = text[:whole], append(t.partial[:0], text[whole:]...)
	if !t.started && len(text) > 0 {
		t.started, text = true, bytes.TrimLeft(text, "\ufeff")
	}
	if !utf8.Valid(text) {
		t.note("some bytes are not UTF-8, and were read as Windows-1252: if names look wrong, give --encoding")
		text = fromWindows1252(text)
	}
	return t.ends.mend(text)
}

func fromWindows1252(text []byte) []byte {
	out := make([]byte, 0, len(text)+len(text)/8)
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		out, text = utf8.AppendRune(out, r), text[size:]
	}
	return out
}

// lineEnds turns carriage returns into line feeds until it meets a line feed
// with no lone carriage return before it. Other text keeps those inside its cells.
type lineEnds struct{ afterReturn, lone, off bool }

func (l *lineEnds) mend(text []byte) []byte {
	out := text[:0]
	for i, c := range text {
		if l.off {
			return append(out, text[i:]...)
		}
		l.lone = l.lone || l.afterReturn && c != '\n'
		l.off = c == '\n' && !l.lone
		switch {
		case c == '\r':
			out = append(out, '\n')
		case c != '\n' || !l.afterReturn:
			out = append(out, c)
		}
		l.afterReturn = c == '\r'
	}
	return out
}
