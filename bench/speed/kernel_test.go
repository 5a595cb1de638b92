package speed

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
)

func TestKernelAndGonumGiveTheChecksumThatTheYardstickPrints(t *testing.T) {
	r, err := Kernel(t.Context(), KernelOptions{Tracks: 1030})
	if err != nil {
		t.Fatal(err)
	}
	if r.Tracks != 1024 || r.NsPerStep <= 0 || len(r.Baselines) != 1 {
		t.Fatalf("result %+v", r)
	}
	for _, sum := range []float64{r.Checksum, r.Baselines[0].Checksum} {
		if got := fmt.Sprintf("%.6f", sum); got != "419.330317" {
			t.Errorf("checksum %s", got)
		}
	}
}

func TestTheYardstickBuildsIsFoundAndAgrees(t *testing.T) {
	need.Tool(t, "g++")
	for _, header := range []string{"/usr/include/eigen3", "/usr/include/opencv4/opencv2/video"} {
		if _, err := os.Stat(header); err != nil {
			need.Missing(t, header)
		}
	}
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	if path := BuiltYardstick(); path != "" {
		t.Fatalf("found %s before it was built", path)
	}
	if out, err := exec.CommandContext(t.Context(), filepath.Join(need.Root(t), "bench", "yardstick", "run"), "64").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	r, err := Kernel(t.Context(), KernelOptions{Tracks: 64, Yardstick: BuiltYardstick()})
	if err != nil || len(r.Baselines) != 4 {
		t.Fatalf("result %+v, error %v", r, err)
	}
}

func TestAYardstickThatDoesOtherWorkIsRefused(t *testing.T) {
	need.Tool(t, "sh")
	for script, want := range map[string]string{
		"echo tiles 64 5.0 1.5":   "did other work",
		"echo tiles 8 5.0 1.5":    "printed",
		"echo broken >&2; exit 1": "broken",
	} {
		program := filepath.Join(t.TempDir(), "yardstick")
		if err := os.WriteFile(program, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
			t.Fatal(err)
		}
		if _, err := Kernel(t.Context(), KernelOptions{Tracks: 64, Yardstick: program}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", script, err, want)
		}
	}
}
