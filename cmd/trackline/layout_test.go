package main

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
)

const module = "github.com/trackline/trackline/"

// layers lists the top folders. Each may import those before it, and none after.
var layers = []string{"kfcore", "gating", "tracker", "pipeline", "bench", "cmd", "deployments"}

// listPackages returns, for each package of the module, one of go list's lists.
func listPackages(t *testing.T, field string) map[string][]string {
	t.Helper()
	cmd := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`, "./...")
	cmd.Dir, cmd.Stderr = need.Root(t), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	lists := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		words := strings.Fields(line)
		lists[strings.TrimPrefix(words[0], module)] = words[1:]
	}
	if len(lists["tracker"]) == 0 {
		t.Fatalf("go list gave no %s for the tracker", field)
	}
	return lists
}

func layerOf(pkg string) int {
	top, _, _ := strings.Cut(pkg, "/")
	return slices.Index(layers, top)
}

func TestImportsPointDownwards(t *testing.T) {
	for pkg, imports := range listPackages(t, "Imports") {
		for _, path := range imports {
			if ours, ok := strings.CutPrefix(path, module); ok && layerOf(ours) > layerOf(pkg) {
				t.Errorf("%s imports %s, which lies above it", pkg, ours)
			}
			if path == "C" {
				t.Errorf("%s uses cgo", pkg)
			}
			impure := []string{"os", "net", "log", "log/slog", "math/rand", "math/rand/v2", "github.com/rs/zerolog"}
			if layerOf(pkg) == layerOf("tracker") && slices.Contains(impure, path) {
				t.Errorf("%s imports %s, but a tracker is a function of its input alone", pkg, path)
			}
		}
	}
}

func TestLibrariesLinkOnlyWhatTheyNeed(t *testing.T) {
	for pkg, deps := range listPackages(t, "Deps") {
		var banned []string
		switch {
		case layerOf(pkg) <= layerOf("tracker"):
			banned = []string{"github.com/nats-io/"}
		case pkg == "pipeline", pkg == "pipeline/wire", pkg == "pipeline/feed", pkg == "pipeline/export":
			banned = []string{"github.com/nats-io/nats-server"}
		case pkg == "cmd/trackline":
			banned = []string{module + "bench/need", "github.com/chromedp/", "pgregory.net/rapid"}
		}
		for _, prefix := range banned {
			if i := slices.IndexFunc(deps, func(dep string) bool { return strings.HasPrefix(dep, prefix) }); i >= 0 {
				t.Errorf("%s links %s", pkg, deps[i])
			}
		}
	}
}

func TestTopLevelIsFixed(t *testing.T) {
	need.Tool(t, "git")
	out, err := exec.Command("git", "-C", need.Root(t), "ls-files").Output()
	if err != nil {
		need.Missing(t, "a git checkout")
	}
	allowed := append([]string{"go.mod", "go.sum", "README.md", "CONTRIBUTING.md", "docs"}, layers...)
	for line := range strings.Lines(string(out)) {
		top, _, _ := strings.Cut(strings.TrimSpace(line), "/")
		if !slices.Contains(allowed, top) && !strings.HasPrefix(top, ".") && !strings.HasPrefix(top, "LICEN") {
			t.Errorf("%s belongs in one of the folders", top)
		}
	}
}
