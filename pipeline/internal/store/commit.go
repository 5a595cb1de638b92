package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/trackline/trackline/pipeline/internal/retry"
	"github.com/trackline/trackline/pipeline/wire"
)

// ErrFenced tells an owner that another has claimed its partition.
var ErrFenced = errors.New("another owner has claimed the partition")

const (
	commitHeader = "Trackline-Commit"
	commitFormat = "1 %s %d %d %s %s" // the first field is the version
)

// A Position says which results are committed: those of the input up to
// Sequence, and the first Part of those of the next input message.
type Position struct {
	Sequence uint64
	Part     int
}

// A Commit is the header of an output message. The last one is all that a new
// owner needs.
type Commit struct {
	Owner string // unique to one claim
	Position
	// Checkpoints are the newest, and the one before it as a fallback.
	Checkpoints [2]Checkpoint
}

func (c Commit) String() string {
	return fmt.Sprintf(commitFormat, c.Owner, c.Sequence, c.Part, c.Checkpoints[0], c.Checkpoints[1])
}

// IsCommit reports whether an owner wrote this output message.
func (m *Message) IsCommit() bool { return m.Header.Get(commitHeader) != "" }

// Commit returns the header of an output message.
func (m *Message) Commit() (c Commit, err error) {
	text := m.Header.Get(commitHeader)
	var names [2]string
	_, err = fmt.Sscanf(text, commitFormat, &c.Owner, &c.Sequence, &c.Part, &names[0], &names[1])
	for i := 0; i < len(names) && err == nil; i++ {
		c.Checkpoints[i], err = parseCheckpoint(names[i])
	}
	if err != nil {
		return Commit{}, fmt.Errorf("output message %d has the commit %q, which this release cannot read: %w", m.Sequence, text, err)
	}
	return c, nil
}

// A Claim is the right to append to an output log, until another is made.
type Claim struct {
	log   Appender
	owner string
	last  uint64 // the log's last sequence
	// Epoch is higher for each later claim of the log.
	Epoch uint64
	// Trouble hears of each attempt that fails, and then nil when one succeeds.
	Trouble func(error)
}

// Claim fences the log's owner, even a paused one, and returns its last commit.
func (l Log) Claim(ctx context.Context, trouble func(error)) (*Claim, Commit, error) {
	for {
		c := &Claim{log: Appender{Log: l}, owner: rand.Text()[:12], Trouble: trouble}
		var commit Commit
		err := retry.Do(ctx, func() (err error) {
			if commit, c.last, err = l.LastCommit(ctx); err != nil {
				trouble(err)
			}
			return err
		})
		if err == nil {
			err = c.Commit(ctx, commit, wire.AppendUpdates(nil, nil))
		}
		if !errors.Is(err, ErrFenced) {
			c.Epoch = c.last
			return c, commit, err
		}
	}
}

// LastCommit returns the last commit, and the log's last sequence. It steps
// back over whatever strangers have published to the log.
func (l Log) LastCommit(ctx context.Context) (Commit, uint64, error) {
	m, err := l.Last(ctx)
	if errors.Is(err, ErrNoMessage) {
		state, err := l.State(ctx)
		if err != nil {
			return Commit{}, 0, err
		}
		if state.Msgs > 0 {
			return Commit{}, 0, errWrongSequence
		}
		return Commit{}, state.LastSeq, nil
	}
	last := m.Sequence
	for at := last - 1; err == nil && !m.IsCommit(); at-- {
		if at == 0 {
			return Commit{}, last, nil
		}
		m, err = l.From(ctx, at)
	}
	if err != nil {
		return Commit{}, 0, err
	}
	commit, err := m.Commit()
	return commit, last, err
}

// Commit appends results exactly once, through any outage, or returns
// [ErrFenced]. Calls must not overlap: the server does not keep pipelined
// messages from following a rival's.
func (c *Claim) Commit(ctx context.Context, commit Commit, frames []byte) error {
	commit.Owner = c.owner
	header := nats.Header{
		commitHeader:                    {commit.String()},
		jetstream.ExpectedLastSeqHeader: {strconv.FormatUint(c.last, 10)},
	}
	troubled := false
	err := retry.Do(ctx, func() error {
		_, err := c.log.Append(ctx, header, frames)
		if errors.Is(err, errWrongSequence) {
			err = c.resolve(ctx)
		}
		if errors.Is(err, ErrFenced) {
			return retry.Final(err)
		}
		if err != nil || troubled {
			troubled = true
			c.Trouble(err)
		}
		return err
	})
	if err == nil {
		c.last++
	}
	return err
}

// resolve learns who took the slot that a commit was meant for. It returns nil
// if an earlier attempt of the same commit did.
func (c *Claim) resolve(ctx context.Context) error {
	m, err := c.log.From(ctx, c.last+1)
	if errors.Is(err, ErrNoMessage) {
		if state, err := c.log.State(ctx); err == nil && state.LastSeq < c.last {
			return ErrFenced // the log has lost its tail, as in a power cut
		}
	}
	if err != nil {
		return err
	}
	if commit, err := m.Commit(); err != nil || commit.Owner != c.owner || m.Sequence != c.last+1 {
		return ErrFenced
	}
	return nil
}
