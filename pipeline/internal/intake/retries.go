package intake

import (
	"cmp"
	"encoding/binary"
	"errors"
	"maps"
	"slices"

	"github.com/trackline/trackline/pipeline/wire"
)

// maxProducers bounds the senders that are remembered. Past it, the half that
// has been silent longest is forgotten.
const maxProducers = 16384

// Retries recognises the frames of one input log that were stored twice. The
// server cannot: on a restart it forgets the ids of purged messages.
type Retries struct {
	producers map[uint64]progress
	frames    uint64
}

type progress struct {
	sequence uint64
	heard    uint64 // the value of frames then
}

// Seen reports whether a frame of this origin has come before, and remembers it.
func (r *Retries) Seen(o wire.Origin) bool {
	if o.Producer == 0 {
		return false
	}
	if p, ok := r.producers[o.Producer]; ok && o.Sequence <= p.sequence {
		return true
	}
	if r.producers == nil {
		r.producers = map[uint64]progress{}
	}
	r.frames++
	r.producers[o.Producer] = progress{o.Sequence, r.frames}
	if len(r.producers) > maxProducers {
		for _, id := range r.oldestFirst()[:maxProducers/2] {
			delete(r.producers, id)
		}
	}
	return false
}

func (r *Retries) oldestFirst() []uint64 {
	return slices.SortedFunc(maps.Keys(r.producers), func(a, b uint64) int {
		return cmp.Compare(r.producers[a].heard, r.producers[b].heard)
	})
}

// Append appends r's state to b.
func (r *Retries) Append(b []byte) []byte {
	le := binary.LittleEndian
	b = le.AppendUint32(b, uint32(len(r.producers)))
	for _, id := range r.oldestFirst() {
		b = le.AppendUint64(le.AppendUint64(b, id), r.producers[id].sequence)
	}
	return b
}

// Restore reads what [Retries.Append] wrote into a new r, and returns what follows.
func (r *Retries) Restore(b []byte) ([]byte, error) {
	le := binary.LittleEndian
	if len(b) < 4 || uint64(len(b)-4) < 16*uint64(le.Uint32(b)) {
		return nil, errors.New("the list of producers is cut short")
	}
	n, b := le.Uint32(b), b[4:]
	for range n {
		r.Seen(wire.Origin{Producer: le.Uint64(b), Sequence: le.Uint64(b[8:])})
		b = b[16:]
	}
	return b, nil
}
