package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/retry"
)

const (
	chunkSize        = 192 << 10
	offsetHeader     = "Trackline-Offset"
	checkpointFormat = "%s %d %d %d %d" // with commas for the spaces
)

// ErrDamaged reports a checkpoint that is missing or is not what was saved.
var ErrDamaged = errors.New("damaged checkpoint")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// A Checkpoint names a worker's saved state. The zero Checkpoint is the state
// before any input.
//
// Its chunks go to a subject of their own, one at a time, so nothing is
// overwritten and the server is never flooded.
type Checkpoint struct {
	Name  string
	Input uint64 // the last input sequence that it includes
	First uint64 // the sequence of its first chunk
	Size  int
	CRC   uint32
}

func (c Checkpoint) String() string {
	if c.Name == "" {
		return "-"
	}
	return strings.ReplaceAll(fmt.Sprintf(checkpointFormat, c.Name, c.Input, c.First, c.Size, c.CRC), " ", ",")
}

func parseCheckpoint(text string) (c Checkpoint, err error) {
	if text != "-" {
		_, err = fmt.Sscanf(strings.ReplaceAll(text, ",", " "), checkpointFormat, &c.Name, &c.Input, &c.First, &c.Size, &c.CRC)
	}
	return c, err
}

// Chunks returns the part of the checkpoint stream that tokens select: a
// partition and a name, or wildcards.
func (s Store) Chunks(tokens ...string) Log {
	l := s.log("checkpoint")
	l.Subject += "." + strings.Join(tokens, ".")
	return l
}

// SaveCheckpoint stores a partition's state after an input sequence. It counts
// once a commit names it.
func (s Store) SaveCheckpoint(ctx context.Context, partition int, input uint64, state []byte) (Checkpoint, error) {
	c := Checkpoint{Name: rand.Text()[:12], Input: input, Size: len(state), CRC: crc32.Checksum(state, castagnoli)}
	l := s.Chunks(strconv.Itoa(partition), c.Name)
	for at := 0; at < len(state); at += chunkSize {
		sequence, err := l.Append(ctx, nats.Header{offsetHeader: {strconv.Itoa(at)}}, state[at:min(at+chunkSize, len(state))])
		if err != nil {
			_, _ = l.api(ctx, "PURGE", fmt.Sprintf(`{"filter":%q}`, l.Subject)) // else a later sweep takes the chunks
			return Checkpoint{}, err
		}
		if at == 0 {
			c.First = sequence
		}
	}
	return c, nil
}

// SweepCheckpoints removes all of a partition's chunks that are older than
// keep, those of unfinished checkpoints too.
func (s Store) SweepCheckpoints(ctx context.Context, partition int, keep Checkpoint) error {
	return s.Chunks(strconv.Itoa(partition), "*").PurgeBefore(ctx, keep.First)
}

// LoadCheckpoint returns the state that was saved, waiting out any outage.
func (s Store) LoadCheckpoint(ctx context.Context, partition int, c Checkpoint) ([]byte, error) {
	l := s.Chunks(strconv.Itoa(partition), c.Name)
	f, err := newFetcher(l)
	if err != nil {
		return nil, err
	}
	defer f.close()
	state, next := make([]byte, 0, min(c.Size, 1<<30)), c.First
	take := func(m Message) bool {
		if m.Header.Get(offsetHeader) != strconv.Itoa(len(state)) {
			return false
		}
		state, next = append(state, m.Data...), m.Sequence+1
		return true
	}
	err = retry.Do(ctx, func() error {
		for len(state) < c.Size {
			if err := loadChunks(ctx, f, next, take); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil && crc32.Checksum(state, castagnoli) != c.CRC {
		err = fmt.Errorf("%w: its checksum is wrong", ErrDamaged)
	}
	return state, err
}

// loadChunks gives take at least one chunk that it wants. A replica that lacks
// it may only be behind, so the leader has the last word.
func loadChunks(ctx context.Context, f *fetcher, from uint64, take func(Message) bool) error {
	ms, _, _ := f.fetch(ctx, from)
	if len(ms) > 0 && take(ms[0]) {
		for _, m := range ms[1:] {
			take(m)
		}
		return nil
	}
	m, err := f.log.From(ctx, from)
	if errors.Is(err, ErrNoMessage) || err == nil && !take(m) {
		return retry.Final(fmt.Errorf("%w: a chunk is missing", ErrDamaged))
	}
	return err
}
