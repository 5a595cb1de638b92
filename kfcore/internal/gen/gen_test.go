package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/kfcore/internal/gen/formula"
	"github.com/trackline/trackline/kfcore/tile"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := generate(need.Root(t))
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range files {
		got, err := os.ReadFile(path)
		if err != nil || !bytes.Equal(bytes.ReplaceAll(got, []byte("\r\n"), []byte("\n")), want) {
			t.Errorf("%s is out of date (%v): run go generate ./kfcore/tile", path, err)
		}
	}
}

// runKernelTests runs the tests of each package of kernels in a new process,
// since the back end is chosen at start-up.
func runKernelTests(t *testing.T, env []string, flags ...string) {
	t.Helper()
	args := append([]string{"test", "-count=1", "-vet=off"}, flags...)
	for _, pkg := range formula.Packages() {
		args = append(args, "./"+pkg.Dir)
	}
	cmd := exec.CommandContext(t.Context(), need.Tool(t, "go"), args...)
	cmd.Dir, cmd.Env = filepath.Clean(need.Root(t)), append(os.Environ(), env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestEveryBackendOfThisProcessor(t *testing.T) {
	for _, backend := range tile.Backends() {
		t.Run(backend, func(t *testing.T) { runKernelTests(t, []string{"TRACKLINE_SIMD=" + backend}) })
	}
}

func TestNEONUnderEmulation(t *testing.T) {
	if runtime.GOARCH == "arm64" {
		t.Skip("this processor runs NEON itself")
	}
	runKernelTests(t, []string{"GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0", "TRACKLINE_SIMD=neon"}, "-short", "-exec", need.Tool(t, "qemu-aarch64"))
}
