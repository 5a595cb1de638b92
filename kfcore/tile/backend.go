package tile

import (
	"fmt"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sys/cpu"
)

// The back ends, as [Backend] names them.
const (
	Go     = "go"
	AVX2   = "avx2"
	AVX512 = "avx512"
	NEON   = "neon"
)

var backend, errOverride = chooseBackend(os.Getenv("TRACKLINE_SIMD"), Backends())

// Backend returns the name of the back end in use: the fastest that this
// processor has, unless the variable TRACKLINE_SIMD (off, avx2, avx512 or neon)
// named another at start-up.
func Backend() string { return backend }

// CheckOverride returns an error if TRACKLINE_SIMD is set to something that this
// processor cannot run. The kernels then ignore it.
func CheckOverride() error { return errOverride }

// Backends returns the back ends that this processor can run, the fastest first.
func Backends() []string {
	var names []string
	if runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
			names = append(names, AVX512)
		}
		names = append(names, AVX2)
	}
	if runtime.GOARCH == "arm64" {
		names = append(names, NEON)
	}
	return append(names, Go)
}

func chooseBackend(override string, available []string) (string, error) {
	switch {
	case override == "" || override == "auto":
		return available[0], nil
	case override == "off":
		return Go, nil
	case slices.Contains(available, override):
		return override, nil
	}
	return available[0], fmt.Errorf("TRACKLINE_SIMD=%q: this processor can run %q, or off", override, available)
}
