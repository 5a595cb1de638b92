package need

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

var binary struct {
	once sync.Once
	path string
	err  error
}

// Binary returns the path of a static trackline built from this checkout. It is
// kept in dist/_test, so that the tests of all packages share one link.
func Binary(t testing.TB) string {
	t.Helper()
	root := Root(t)
	binary.once.Do(func() { binary.path, binary.err = build(root) })
	if binary.err != nil {
		t.Fatal(binary.err)
	}
	return binary.path
}

func build(root string) (string, error) {
	dir := filepath.Join(root, "dist", "_test")
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "trackline")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", path, "./cmd/trackline")
	cmd.Dir = root
	// With its scratch folder on the same file system, go renames the result
	// into place, and another package's test never runs half a binary.
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOTMPDIR="+dir)
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building trackline: %w\n%s", err, out)
	}
	return path, nil
}
