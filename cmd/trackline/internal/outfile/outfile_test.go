package outfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestOldFileStaysUntilCommit(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "out.csv")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	for _, want := range []string{"old", "new"} {
		f, err := Create(path, nil)
		must(t, err)
		_, err = f.Write([]byte("new"))
		must(t, err)
		if want == "new" {
			must(t, f.Commit())
		}
		f.Discard()
		got, _ := os.ReadFile(path)
		if left, _ := os.ReadDir(dir); string(got) != want || len(left) != 1 {
			t.Errorf("the file holds %q, want %q; the folder holds %v", got, want, left)
		}
	}
}

func TestAnInputIsRefusedUnderAnyName(t *testing.T) {
	dir := t.TempDir()
	in, link := filepath.Join(dir, "in.csv"), filepath.Join(dir, "link.csv")
	must(t, os.WriteFile(in, []byte("data"), 0o600))
	must(t, os.Link(in, link))
	for _, path := range []string{in, link} {
		if _, err := Create(path, []string{"missing.csv", in}); !errors.Is(err, ErrIsInput) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
