package feed

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// maxZstdWindow bounds the memory that a zstd stream may ask for. It is what the
// zstd program allows by default.
const maxZstdWindow = 128 << 20

// errCutShort is what a recorder that was killed, or is still writing, leaves.
// Unlike a wrong checksum, it casts no doubt on what came before.
var errCutShort = errors.New("cut short")

// decompress returns the content of src, and a function that frees what it holds.
func decompress(src io.Reader) (content *peeker, release func(), err error) {
	p := &peeker{src: src}
	inner := unpacker{}
	release = func() {}
	switch {
	case p.hasPrefix("\x1f\x8b\x08"):
		inner.name = "gzip"
		inner.src, err = gzip.NewReader(p)
	case p.hasPrefix("BZh") && bytes.Contains(p.atLeast(10), []byte("1AY&SY")):
		inner = unpacker{"bzip2", bzip2.NewReader(p)}
	case p.hasPrefix("\x28\xb5\x2f\xfd"), p.hasPrefix("\x50\x2a\x4d\x18"): // pzstd starts with a skippable frame
		var z *zstd.Decoder
		z, err = zstd.NewReader(p, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		inner, release = unpacker{"zstd", z}, z.Close
	default:
		return p, release, nil
	}
	if err != nil {
		return nil, nil, inner.explain(err)
	}
	return &peeker{src: inner}, release, nil
}

// An unpacker names the compression in the errors of its reader.
type unpacker struct {
	name string
	src  io.Reader
}

func (u unpacker) Read(b []byte) (int, error) {
	n, err := u.src.Read(b)
	if err != nil && !errors.Is(err, io.EOF) {
		err = u.explain(err)
	}
	return n, err
}

func (u unpacker) explain(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s data is %w", u.name, errCutShort)
	}
	return fmt.Errorf("reading %s data: %w", u.name, err)
}
