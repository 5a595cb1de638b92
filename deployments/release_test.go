//go:build unix

package deployments

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/node"
)

const (
	module  = "github.com/trackline/trackline"
	version = "v0.0.1-test"
)

// checkBinary runs a binary far from the checkout, as a new user would.
func checkBinary(t *testing.T, path string) {
	t.Helper()
	sh := shell{t: t, dir: t.TempDir()}
	if got := sh.run(path, "version"); !strings.Contains(got, version) {
		t.Errorf("the version is %q", got)
	}
	stdout, stderr, err := sh.try(path, "demo", "--duration", "2s", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0")
	if err != nil || !strings.Contains(stdout+stderr, "tracks") {
		t.Errorf("demo: %v\n%s%s", err, stdout, stderr)
	}
}

func TestReleaseArchiveRunsTheDemo(t *testing.T) {
	slow(t)
	sh := shell{t, t.TempDir(), []string{"PLATFORMS=" + runtime.GOOS + "/" + runtime.GOARCH}}
	archive := sh.run(need.Tool(t, "bash"), filepath.Join(need.Root(t), "deployments", "release.sh"), version, "out")

	sum := fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(readText(t, archive))), filepath.Base(archive))
	if got := readText(t, filepath.Join(sh.dir, "out", "trackline_"+version+"_checksums.txt")); got != sum {
		t.Errorf("the checksums are %q, want %q", got, sum)
	}
	sh.run("tar", "-xzf", archive)
	checkBinary(t, filepath.Join(sh.dir, strings.TrimSuffix(filepath.Base(archive), ".tar.gz"), "trackline"))
}

// publish puts the working tree in a new git repository, and returns a shell in
// which the go command finds the module there. The dependencies come from this
// machine's module cache, so nothing goes to the network.
func publish(t *testing.T) shell {
	t.Helper()
	repository := t.TempDir()
	git := shell{t, need.Root(t), []string{"GIT_DIR=" + repository, "GIT_CONFIG_GLOBAL=/dev/null"}}
	git.run(need.Tool(t, "git"), "init", "--quiet", "--bare")
	git.env = append(git.env, "GIT_WORK_TREE="+git.dir)
	git.run("git", "add", "--all")
	git.run("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--quiet", "--message", "test")
	git.run("git", "tag", version)

	cache := shell{t: t}.run("go", "env", "GOMODCACHE")
	sh := shell{t: t, dir: t.TempDir()}
	sh.env = []string{
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://" + repository + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GIT_ALLOW_PROTOCOL=file", "GOPROXY=file://" + cache + "/cache/download", "GONOPROXY=" + module, "GOSUMDB=off",
		"GOMODCACHE=" + t.TempDir(), "GOBIN=" + sh.dir,
		"CGO_ENABLED=0", "GOFLAGS=-trimpath -modcacherw " + os.Getenv("GOFLAGS"), // as the release is built, to share its build cache
	}
	return sh
}

func TestModuleAsOthersGetIt(t *testing.T) {
	slow(t)
	sh := publish(t)
	sh.run("go", "install", module+"/cmd/trackline@"+version)
	trackline := filepath.Join(sh.dir, "trackline")
	checkBinary(t, trackline)

	writeText(t, filepath.Join(sh.dir, "main.go"), readText(t, "testdata/importer/main.go"))
	sh.run("go", "mod", "init", "example.com/importer")
	sh.run("go", "mod", "edit", "-require", module+"@"+version)
	sh.run("go", "build", "-mod=mod", "-o", "importer")
	if linked := sh.run("go", "version", "-m", "importer"); strings.Contains(linked, "nats-server") {
		t.Errorf("a producer links the server:\n%s", linked)
	}

	n, err := node.Start(t.Context(), node.Options{Listen: "127.0.0.1:0", Partitions: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	if got := sh.run("./importer", n.URL()); got != "x = 1.0\nferry" {
		t.Errorf("the importer printed %q", got)
	}
}
