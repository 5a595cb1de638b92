package lines_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"pgregory.net/rapid"

	"github.com/trackline/trackline/pipeline/feed/internal/lines"
)

func readAll(r io.Reader) (got []string) {
	for l := lines.NewReader(r); ; {
		line, err := l.Next()
		switch {
		case errors.Is(err, io.EOF):
			return got
		case err != nil:
			got = append(got, err.Error())
		default:
			got = append(got, string(line))
		}
	}
}

func TestSplitsAsStringsDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune("ab\r\n"))).Draw(t, "text")
		var want []string
		for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)) {
			want = append(want, strings.TrimSuffix(line, "\n"))
		}
		for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text)), iotest.DataErrReader(strings.NewReader(text))} {
			if got := readAll(r); !slices.Equal(got, want) {
				t.Fatalf("got %q, want %q", got, want)
			}
		}
	})
}

func TestLongLineCostsOnlyItself(t *testing.T) {
	longest := strings.Repeat("x", lines.MaxLength)
	for _, extra := range []int{1, 2, 5 * lines.MaxLength} {
		got := readAll(strings.NewReader(longest + "\r\n" + longest + strings.Repeat("y", extra) + "\r\nlast"))
		if !slices.Equal(got, []string{longest, "line 2: longer than the limit of 65536 bytes", "last"}) {
			t.Errorf("%d bytes too many: %.50q", extra, got)
		}
	}
}

func TestReadyLosesNothingWhenItGivesUp(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	l := lines.NewReader(r)
	if l.Ready(time.Millisecond) {
		t.Fatal("ready with no input")
	}
	_, _ = io.WriteString(w, "ha")
	if l.Ready(time.Millisecond) {
		t.Fatal("ready with half a line")
	}
	go func() { _, _ = io.WriteString(w, "lf\r") }()
	if line, err := l.Next(); string(line) != "half" || err != nil {
		t.Fatalf("got %q, %v", line, err)
	}
}
