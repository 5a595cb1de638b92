package deployments

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
)

func TestUnitPassesSystemdsCheck(t *testing.T) {
	analyze, unit := need.Tool(t, "systemd-analyze"), filepath.Join(t.TempDir(), "trackline.service")
	writeText(t, unit, strings.ReplaceAll(readText(t, "trackline.service"), "=/usr/local/bin/trackline", "="+need.Binary(t)))
	// An unknown key is only a warning, so the exit status is not enough.
	if _, stderr, err := (shell{t: t}).try(analyze, "verify", unit); err != nil || strings.Contains(stderr, "trackline.service") {
		t.Errorf("%v:\n%s", err, stderr)
	}
}
