package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/internal/worker"
)

// After being fenced a node waits to hear from its rival, and after a failure
// for the cause to pass, before it claims that partition again.
const (
	fencedPause = 3 * BeatInterval
	failedPause = 5 * time.Second
)

// A tenure is one worker's time on a partition.
type tenure struct {
	*worker.Worker
	counted   bool // as a hand-over
	releasing bool
}

// reap forgets the workers that have ended.
func (s *Steward) reap() {
	for p, t := range s.workers {
		if !t.counted && t.Holding().Active {
			t.counted = true
			s.handovers++
		}
		select {
		case <-t.Done():
		default:
			continue
		}
		delete(s.workers, p)
		if err := t.Err(); errors.Is(err, store.ErrFenced) {
			s.Log.Warn().Int("partition", p).Msg("another node has taken the partition")
			s.shunned[p] = time.Now().Add(fencedPause)
		} else if err != nil {
			s.Log.Error().Err(err).Int("partition", p).Msg("the worker has failed")
			s.shunned[p], s.failure = time.Now().Add(failedPause), err
		}
	}
}

// keepWorkers claims what should be this node's once no live node holds it,
// and gives up what should be another's.
func (s *Steward) keepWorkers(view View, owners []string, informed bool) {
	leaving := !s.leftAt.IsZero()
	for p, owner := range owners {
		t, holder := s.workers[p], view.Holder(p)
		switch {
		case t == nil:
			if owner == s.id && holder == nil && informed && time.Now().After(s.shunned[p]) {
				s.workers[p] = &tenure{Worker: worker.Start(s.Workers, p)}
			}
		case holder.ID != s.id:
			t.Abort()
		case owner == s.id || t.releasing || !informed && !leaving:
		case owner == "" && s.door.open != nil: // the last node tracks all that its door took
		default:
			t.releasing = true
			s.errand(func(ctx context.Context) { t.Release(ctx, owner == "" && informed) })
		}
	}
}

func (s *Steward) describe(view View, owners []string, informed bool) *State {
	state := &State{Members: len(view), Door: s.door.open != nil, Handovers: s.handovers, Settled: true}
	switch keeper := view.Doorkeeper(); {
	case !s.leftAt.IsZero():
		state.Problem = errors.New("the node is leaving")
	case !informed:
		state.Problem = errors.New("the node does not yet hear its own heartbeat")
	case keeper.Door == "":
		state.Problem = errors.New("no node serves the door")
	}
	for p, owner := range owners {
		holder := view.Holder(p)
		state.Settled = state.Settled && holder != nil && holder.ID == owner
		state.Problem = cmp.Or(state.Problem, s.problem(p, holder))
		if t := s.workers[p]; t != nil {
			state.Workers = append(state.Workers, t.Worker)
		}
	}
	return state
}

func (s *Steward) problem(p int, holder *Member) error {
	if t := s.workers[p]; t != nil {
		if err := t.Trouble(); err != nil {
			return fmt.Errorf("partition %d cannot commit: %w", p, err)
		}
	}
	switch {
	case holder == nil && s.failure != nil && time.Now().Before(s.shunned[p]):
		return fmt.Errorf("partition %d has no owner: %w", p, s.failure)
	case holder == nil:
		return fmt.Errorf("partition %d has no owner", p)
	case !holder.Held[p].Active:
		return fmt.Errorf("partition %d is being taken up by %s", p, holder.Name)
	}
	return nil
}
