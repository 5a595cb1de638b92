// Package rpc is the form of the requests and replies between clients and nodes.
package rpc

import (
	"bytes"
	"encoding/json"
	"time"
)

// A DoorReply answers a request to the door, in the shape of a JetStream acknowledgement.
type DoorReply struct {
	Stream   string `json:"stream,omitempty"`
	Sequence uint64 `json:"seq,omitempty"`
	Accepted int    `json:"accepted"` // measurements that are now in the logs
	Refused  int    `json:"refused,omitempty"`
	Error    *Error `json:"error,omitempty"`
}

// An Error has the shape of JetStream's errors.
type Error struct {
	Code        int    `json:"code"`
	Description string `json:"description"`
}

// The codes of errors.
const (
	CodeMalformed   = 400 // sending it again will not help
	CodeUnavailable = 503 // send it again
)

// Timeout is how long a node or a partition is awaited.
const Timeout = 2 * time.Second

// The header that says what is asked of a partition, and its values.
const (
	AskHeader = "Trackline-Ask"
	AskTracks = "tracks"
	AskNamed  = "named" // as AskTracks, for a query that has names
	AskRecent = "recent"
)

// Pack returns a partition's reply: a line of JSON, then binary frames.
func Pack[T any](head *T, frames []byte) ([]byte, error) {
	b, err := json.Marshal(head)
	return append(append(b, '\n'), frames...), err
}

// Unpack reads what [Pack] wrote.
func Unpack[T any](data []byte, head *T) (frames []byte, err error) {
	line, frames, _ := bytes.Cut(data, []byte{'\n'})
	return frames, json.Unmarshal(line, head)
}

// Tracks heads the reply to [AskTracks]. One frame of updates follows, in the query's order.
type Tracks struct {
	Total int  `json:"total"` // that match, on any page
	More  bool `json:"more"`  // some after the last one are left out
	Cut   bool `json:"cut"`   // not every track was looked at
}

// Recent heads the reply to [AskRecent]. Two frames follow: the recent
// measurements and then that of each refusal; and the recent updates.
type Recent struct {
	Refusals []Refusal `json:"refusals"`
}

// A Refusal is a tracker.Refusal without its measurement.
type Refusal struct {
	Outcome uint8  `json:"outcome"`
	Reason  string `json:"reason"`
}

// A Report is one node's answer to a request for status. Its parameters are
// types of package pipeline, which imports this one.
type Report[Node, Partition any] struct {
	Node       Node
	Owned      []Partition
	Nodes      int // that it knows of, itself included
	Partitions int
}
