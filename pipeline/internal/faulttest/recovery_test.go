//go:build unix

package faulttest

import (
	"slices"
	"testing"
	"time"

	"github.com/trackline/trackline/bench/sim"
)

// BenchmarkRecovery reports the longest silence of any partition's durable
// output around a fault, with 100,000 tracks on three servers and a worker.
func BenchmarkRecovery(b *testing.B) {
	const tracks = 100_000
	scene := must(sim.Preset("road", tracks, *seed))(b)
	s := startSystem(b, *seed, []flow{{scene: scene, rate: 10_000}})
	s.burst.Store(true)
	await(b, "all tracks", func() bool { return s.got.count() > 3*tracks })
	s.burst.Store(false)

	kill := func(p *process) { p.kill() }
	leave := func(p *process) { p.terminate() }
	worker := func() *process { return s.workers[0] }
	for _, c := range []struct {
		name   string
		victim func() *process
		end    func(*process)
	}{
		{"worker_leaves", worker, leave},
		{"worker_dies", worker, kill},
		{"server_leaves", s.leader, leave},
		{"server_dies", s.leader, kill},
	} {
		b.Run(c.name, func(b *testing.B) {
			var silences []time.Duration
			for b.Loop() {
				s.settle()
				time.Sleep(2 * time.Second) // for a restarted server's replicas to catch up
				s.awaitOutput()
				s.longestSilence()
				p := c.victim()
				c.end(p)
				s.settle()
				silences = append(silences, s.longestSilence())
				p.start()
			}
			slices.Sort(silences)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(silences[len(silences)/2].Seconds(), "median-s")
			b.ReportMetric(silences[len(silences)-1].Seconds(), "worst-s")
		})
	}
	s.settle()
	s.finish()
}
