package statusview

import (
	"encoding/json"
	"io"
	"time"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/tracker"
)

type system struct {
	Ready bool `json:"ready"`
	work
	Nodes      []node            `json:"nodes"`
	Partitions []partition       `json:"partitions"`
	Sensors    map[string]sensor `json:"sensors"`
}

type work struct {
	Tracks  uint64            `json:"tracks"`
	Counts  map[string]uint64 `json:"counts"`
	Pending uint64            `json:"pending"`
	Rate    float64           `json:"per_second"`
	Lag     uint64            `json:"lag"`
	Latency float64           `json:"latency_seconds"`
}

// node has the fields of [pipeline.NodeStatus].
type node struct {
	Name          string    `json:"name"`
	Started       time.Time `json:"started"`
	Problem       string    `json:"problem,omitempty"`
	Partitions    int       `json:"partitions"`
	Door          bool      `json:"door"`
	DoorAccepted  uint64    `json:"door_accepted"`
	DoorMalformed uint64    `json:"door_malformed"`
	DoorDropped   uint64    `json:"door_dropped"`
	LiveSkipped   uint64    `json:"live_skipped"`
	Handovers     uint64    `json:"handovers"`
}

type partition struct {
	Partition int    `json:"partition"`
	Owner     string `json:"owner"`
	work
}

type sensor struct {
	Counts          map[string]uint64 `json:"counts"`
	MeanNIS         float64           `json:"mean_nis"`
	ExpectedNIS     float64           `json:"expected_nis"`
	MeanInformation float64           `json:"mean_information"`
	RangeBias       float64           `json:"range_bias,omitempty"`
	AzimuthBias     float64           `json:"azimuth_bias,omitempty"`
}

// WriteJSON writes one object, for programs.
func WriteJSON(w io.Writer, s *pipeline.Status) error {
	all := system{Ready: s.Ready(), work: workOf(s.Stats, s.Rate, s.Lag, s.Latency), Sensors: map[string]sensor{}}
	for _, n := range s.Nodes {
		all.Nodes = append(all.Nodes, node(n))
	}
	for _, p := range s.Partitions {
		all.Partitions = append(all.Partitions, partition{p.Partition, p.Owner, workOf(p.Stats, p.Rate, p.Lag, p.Latency)})
	}
	for name, v := range s.Stats.Sensors {
		all.Sensors[name] = sensor{named(v.Counts), v.MeanNIS(), v.ExpectedNIS(), v.MeanInformation(), v.Bias.Range, v.Bias.Azimuth}
	}
	return json.NewEncoder(w).Encode(all)
}

func workOf(s tracker.Stats, rate float64, lag uint64, latency time.Duration) work {
	return work{s.Tracks, named(s.Counts), s.Pending, rate, lag, latency.Seconds()}
}

func named(c tracker.Counts) map[string]uint64 {
	counts := map[string]uint64{}
	for o, n := range c {
		counts[tracker.Outcome(o).String()] = n
	}
	return counts
}
