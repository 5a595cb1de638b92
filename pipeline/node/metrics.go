package node

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/trackline/trackline/pipeline/feed/live"
	"github.com/trackline/trackline/tracker"
)

// maxSensorLabels bounds the sensors that have series of their own: the busiest.
const maxSensorLabels = 64

// metrics is a node's Prometheus registry. It is also the workers' meter.
type metrics struct {
	node     *Node
	registry *prometheus.Registry

	updates, checkpointBytes, damage prometheus.Counter
	latency, stall                   prometheus.Histogram
}

func newMetrics(n *Node) *metrics {
	counter := func(name, help string) prometheus.Counter {
		return prometheus.NewCounter(prometheus.CounterOpts{Namespace: "trackline", Name: name, Help: help})
	}
	histogram := func(name, help string) prometheus.Histogram {
		return prometheus.NewHistogram(prometheus.HistogramOpts{
			Namespace: "trackline", Name: name, Help: help, Buckets: prometheus.ExponentialBuckets(0.00025, 2, 17),
		})
	}
	m := &metrics{
		node: n, registry: prometheus.NewRegistry(),
		updates:         counter("updates_total", "Track updates committed."),
		checkpointBytes: counter("checkpoint_bytes_total", "Size of the checkpoints saved."),
		damage:          counter("recovery_faults_total", "Checkpoints found damaged, and gaps found in the input."),
		latency:         histogram("latency_seconds", "From the storing of input to the commit of its results, for each commit."),
		stall:           histogram("checkpoint_stall_seconds", "How long a worker stopped to copy its state."),
	}
	m.registry.MustRegister(m, m.updates, m.checkpointBytes, m.damage, m.latency, m.stall)
	prometheus.WrapRegistererWithPrefix("trackline_", m.registry).MustRegister(
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

func (m *metrics) Committed(updates int, latency time.Duration) {
	m.updates.Add(float64(updates))
	m.latency.Observe(latency.Seconds())
}

func (m *metrics) Checkpointed(bytes int, stall time.Duration) {
	m.checkpointBytes.Add(float64(bytes))
	m.stall.Observe(stall.Seconds())
}

func (m *metrics) Damaged() { m.damage.Inc() }

// Describe describes nothing, which lets Collect give what it finds.
func (m *metrics) Describe(chan<- *prometheus.Desc) {}

// Collect reads the node's state when it is scraped, so counting costs the workers nothing.
func (m *metrics) Collect(out chan<- prometheus.Metric) {
	s := samples(out)
	s.gauge("ready", "1 if /readyz would say so.", oneIf(m.node.Ready() == nil), nil)
	if m.node.steward.Load() == nil {
		return
	}
	r := m.node.report(context.Background())
	s.gauge("nodes", "Live nodes that this one knows of.", float64(r.Nodes), nil)
	s.gauge("partitions", "Partitions of the system.", float64(r.Partitions), nil)
	s.gauge("partitions_owned", "Partitions that this node works on.", float64(len(r.Owned)), nil)
	s.gauge("door", "1 if this node serves the door.", oneIf(r.Node.Door), nil)
	s.counter("handovers_total", "Partitions taken up.", r.Node.Handovers, nil)
	s.counter("door_accepted_total", "Measurements taken at the door.", r.Node.DoorAccepted, nil)
	s.counter("door_malformed_total", "Records refused at the door as malformed.", r.Node.DoorMalformed, nil)
	s.counter("door_dropped_total", "Messages lost or refused at the door for want of room.", r.Node.DoorDropped, nil)
	s.counter("live_skipped_total", "Updates that the live subjects left out under load.", r.Node.LiveSkipped, nil)
	var all tracker.Stats
	for _, p := range r.Owned {
		all.Add(p.Stats)
		partition := strconv.Itoa(p.Partition)
		labels := prometheus.Labels{"partition": partition}
		s.gauge("tracks", "Living tracks.", float64(p.Stats.Tracks), labels)
		s.gauge("pending_measurements", "Held for lateness, or in an open scan.", float64(p.Stats.Pending), labels)
		s.gauge("lag_messages", "Input messages that wait for the worker.", float64(p.Lag), labels)
		for o, count := range p.Stats.Counts {
			s.counter("measurements_total", "Measurements by outcome, since the logs were made. It moves with its partition.",
				count, prometheus.Labels{"partition": partition, "outcome": tracker.Outcome(o).String()})
		}
	}
	s.sensors(all.Sensors)
	s.feeds(m.node.options.Feeds)
}

type samples chan<- prometheus.Metric

func (s samples) feeds(feeds []*live.Feed) {
	for i, f := range feeds {
		c, labels := f.Counts(), prometheus.Labels{"feed": strconv.Itoa(i)}
		s.counter("feed_measurements_total", "Measurements that a feed has read.", c.Measurements, labels)
		s.counter("feed_malformed_total", "Damaged records of a feed.", c.Malformed, labels)
		s.counter("feed_dropped_total", "A feed's measurements that found its buffer full.", c.Dropped, labels)
		s.counter("feed_dropped_datagrams_total", "Datagrams that came faster than they could be decoded.", c.DroppedDatagrams, labels)
	}
}

func (s samples) sensors(sensors map[string]tracker.SensorStats) {
	names := slices.SortedFunc(maps.Keys(sensors), func(a, b string) int {
		return cmp.Or(cmp.Compare(sensors[b].Innovations, sensors[a].Innovations), cmp.Compare(a, b))
	})
	for _, name := range names[:min(len(names), maxSensorLabels)] {
		sensor, labels := sensors[name], prometheus.Labels{"sensor": name}
		s.gauge("sensor_mean_nis", "Mean NIS of the used measurements.", sensor.MeanNIS(), labels)
		s.gauge("sensor_expected_nis", "What the mean NIS is when the noise is set right.", sensor.ExpectedNIS(), labels)
		s.gauge("sensor_mean_information_nats", "Mean information gained from a used measurement.", sensor.MeanInformation(), labels)
		if sensor.Bias.Samples > 0 {
			s.gauge("sensor_range_bias_meters", "Estimated bias of a radar's range.", sensor.Bias.Range, labels)
			s.gauge("sensor_azimuth_bias_degrees", "Estimated bias of a radar's azimuth.", sensor.Bias.Azimuth, labels)
		}
	}
}

func (s samples) gauge(name, help string, v float64, labels prometheus.Labels) {
	s.add(prometheus.GaugeValue, name, help, v, labels)
}

func (s samples) counter(name, help string, v uint64, labels prometheus.Labels) {
	s.add(prometheus.CounterValue, name, help, float64(v), labels)
}

// add leaves out a sample whose label is not UTF-8.
func (s samples) add(kind prometheus.ValueType, name, help string, v float64, labels prometheus.Labels) {
	if m, err := prometheus.NewConstMetric(prometheus.NewDesc("trackline_"+name, help, nil, labels), kind, v); err == nil {
		s <- m
	}
}

func oneIf(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
