package speed

import (
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/trackline/trackline/kfcore/tile"
)

// Machine says what a result was measured on.
type Machine struct {
	Backend   string `json:"backend"` // of the vector core
	Processor string `json:"processor"`
	Cores     int    `json:"cores"` // that Go may use
	Go        string `json:"go"`
}

func thisMachine() Machine {
	m := Machine{tile.Backend(), runtime.GOARCH, runtime.GOMAXPROCS(0), runtime.Version()}
	info, _ := os.ReadFile("/proc/cpuinfo") // Elsewhere than on Linux, the architecture must do.
	for line := range strings.Lines(string(info)) {
		if key, value, ok := strings.Cut(line, ":"); ok && strings.TrimSpace(key) == "model name" {
			m.Processor = strings.TrimSpace(value)
			break
		}
	}
	return m
}

func (m Machine) heading() string {
	return fmt.Sprintf("%s, %d cores, %s, back end %s", m.Processor, m.Cores, m.Go, m.Backend)
}
