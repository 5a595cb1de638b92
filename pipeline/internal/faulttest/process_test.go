//go:build unix

package faulttest

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline"
)

// freeAddress picks below the ports that the system hands out, so that no
// connection takes it while its process is down.
func freeAddress() string {
	for {
		address := fmt.Sprintf("127.0.0.1:%d", 15000+rand.IntN(15000))
		if l, err := net.Listen("tcp", address); err == nil {
			l.Close()
			return address
		}
	}
}

// A process is one `trackline serve`.
type process struct {
	t    testing.TB
	name string
	args []string
	log  string
	cmd  *exec.Cmd // nil while it is down
}

func serve(t testing.TB, name string, args ...string) *process {
	dir := t.TempDir()
	p := &process{t: t, name: name, log: filepath.Join(dir, "log")}
	p.args = append([]string{"serve", "--name", name, "--http", "off", "--data", filepath.Join(dir, "data")}, args...)
	t.Cleanup(func() {
		if p.cmd != nil {
			p.kill()
		}
		if text, err := os.ReadFile(p.log); t.Failed() && err == nil {
			t.Logf("the log of %s ends:\n%s", name, text[max(len(text)-4000, 0):])
		}
	})
	p.start()
	return p
}

func (p *process) start() {
	log := must(os.OpenFile(p.log, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600))(p.t)
	defer log.Close()
	cmd := exec.Command(need.Binary(p.t), p.args...)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		p.t.Fatal(err)
	}
	p.cmd = cmd
}

func (p *process) signal(s syscall.Signal) {
	if err := p.cmd.Process.Signal(s); err != nil {
		p.t.Errorf("%v to %s: %v", s, p.name, err)
	}
}

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	if err := p.cmd.Wait(); err == nil || !strings.Contains(err.Error(), "killed") {
		p.t.Errorf("%s had ended by itself: %v", p.name, err)
	}
	p.cmd = nil
}

func (p *process) terminate() {
	p.signal(syscall.SIGTERM)
	if err := p.cmd.Wait(); err != nil {
		p.t.Errorf("%s did not end cleanly: %v", p.name, err)
	}
	p.cmd = nil
}

// A system is three nodes with servers, and any number without.
type system struct {
	*trial
	urls             string
	servers, workers []*process
	random           *rand.Rand
}

func startSystem(t testing.TB, seed uint64, flows []flow, args ...string) *system {
	s := &system{random: rand.New(rand.NewPCG(seed, 0))}
	routes := []string{freeAddress(), freeAddress(), freeAddress()}
	var urls []string
	for i, route := range routes {
		urls = append(urls, freeAddress())
		s.servers = append(s.servers, serve(t, fmt.Sprint("server", i), append([]string{
			"--listen", urls[i], "--cluster", route, "--routes", strings.Join(routes, ","), "--replicas", "3",
		}, args...)...))
	}
	s.urls = strings.Join(urls, ",")
	s.workers = []*process{serve(t, "worker0", append([]string{"--nats", s.urls, "--wait", deadline.String(), "--replicas", "3"}, args...)...)}
	s.trial = startTrial(t, pipeline.Connection{URL: s.urls}, flows)
	s.settle()
	return s
}

// settle waits for every process to have its share.
func (s *system) settle() {
	s.t.Helper()
	running := 0
	for _, p := range slices.Concat(s.servers, s.workers) {
		if p.cmd != nil {
			running++
		}
	}
	s.awaitNodes(running)
	s.awaitOutput()
}

func (s *system) named(name string) *process {
	all := slices.Concat(s.servers, s.workers)
	return all[slices.IndexFunc(all, func(p *process) bool { return p.name == name })]
}
