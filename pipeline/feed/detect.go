package feed

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/trackline/trackline/pipeline/feed/internal/format"
)

const (
	headLimit = 64 << 10 // bytes in which the format must show
	sureScore = 50       // of Format.Detect; below it, more of the input is awaited
)

// A peeker shows the start of a stream before it is read.
type peeker struct {
	src  io.Reader
	head []byte
	err  error // what src gave after head
}

// more adds one read to the head, and reports whether the head grew.
func (p *peeker) more() bool {
	if p.head == nil {
		p.head = make([]byte, 0, headLimit)
	}
	n := 0
	if p.err == nil && len(p.head) < cap(p.head) {
		for n == 0 && p.err == nil {
			n, p.err = p.src.Read(p.head[len(p.head):cap(p.head)])
		}
		p.head = p.head[:len(p.head)+n]
	}
	return n > 0
}

// atLeast returns the head once it has n bytes, or the stream has ended.
func (p *peeker) atLeast(n int) []byte {
	for grew := true; grew && len(p.head) < n; {
		grew = p.more()
	}
	return p.head
}

// hasPrefix waits only while the stream could still begin with prefix.
func (p *peeker) hasPrefix(prefix string) bool {
	for len(p.head) < len(prefix) && strings.HasPrefix(prefix, string(p.head)) {
		if !p.more() {
			return false
		}
	}
	return bytes.HasPrefix(p.head, []byte(prefix))
}

func (p *peeker) Read(b []byte) (int, error) {
	if len(p.head) > 0 {
		n := copy(b, p.head)
		p.head = p.head[n:]
		return n, nil
	}
	if p.err != nil {
		return 0, p.err
	}
	return p.src.Read(b)
}

// findFormat returns the format that was asked for, or else the one that is
// surest of the input, as soon as any is sure.
func (o *Options) findFormat(p *peeker) (format.Format, error) {
	formats := o.formats()
	if o.Format != "" {
		return formats[slices.IndexFunc(formats, func(f format.Format) bool { return f.Name == o.Format })], nil
	}
	for tried := 0; ; p.more() {
		last := p.err != nil || len(p.head) == headLimit
		// A stream that trickles in is not searched again for every byte.
		if !last && tried > 1024 && len(p.head) < tried+tried/8 && p.head[len(p.head)-1] != '\n' {
			continue
		}
		tried = len(p.head)
		best, score := o.surest(formats, p.head)
		switch {
		case score >= sureScore:
			return best, nil
		case !last:
		case p.err != nil && !errors.Is(p.err, io.EOF) && (score == 0 || !errors.Is(p.err, errCutShort)):
			return best, p.err
		case score > 0:
			return best, nil
		default:
			return best, unknownFormat(p.head)
		}
	}
}

func (o *Options) surest(formats []format.Format, head []byte) (best format.Format, score int) {
	text, _ := io.ReadAll(newText(bytes.NewReader(head), head, o.Encoding, func(string) {})) // it is only a sample
	for _, f := range formats {
		sample := text
		if f.Binary {
			sample = head
		}
		if s := f.Detect(sample); s > score {
			best, score = f, s
		}
	}
	return best, score
}

// foreignFiles are the kinds of file that users may well bring, and what to do
// with each.
var foreignFiles = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive or a spreadsheet workbook: unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook: save the sheet as CSV"},
	{"\xfd7zXZ", "xz-compressed: unpack it, or pipe it in with xz -dc"},
	{"7z\xbc\xaf", "a 7-Zip archive: unpack it"},
	{"PAR1", "a Parquet file: export it as CSV"},
	{"SQLite format 3", "an SQLite database: export the table as CSV"},
	{"<?xml", "XML, but not GPX: convert it to GPX or CSV"},
}

func unknownFormat(head []byte) error {
	for _, f := range foreignFiles {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return errors.New("the input is " + f.advice)
		}
	}
	return fmt.Errorf("the input is in no known format: name it with --input-format (%s)", strings.Join(Formats(), ", "))
}
