package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"github.com/trackline/trackline/pipeline/internal/door"
	"github.com/trackline/trackline/pipeline/internal/store"
	"github.com/trackline/trackline/pipeline/internal/worker"
)

// patience bounds each step of giving something up cleanly.
const patience = 4 * time.Second

// Options are what a steward works with.
type Options struct {
	Name    string
	Control store.Store // for heartbeats
	Workers *worker.Shared
	Door    *door.Shared
	// Alone means that no other node can have connected yet, so none is awaited.
	Alone bool
	Log   zerolog.Logger
}

// State is a steward's last word on its node.
type State struct {
	Members   int
	Workers   []*worker.Worker
	Door      bool
	Handovers uint64
	Problem   error // why the system would not track input now
	Settled   bool  // no partition is due to move
}

// A Steward keeps one node's workers and door in step with the other nodes'.
// One goroutine has all of its state.
type Steward struct {
	Options
	id      string
	subject string
	sub     *nats.Subscription
	beats   chan *nats.Msg
	wake    chan struct{}
	leave   atomic.Bool
	done    chan struct{}
	state   atomic.Pointer[State]
	// staleAt is when the node's peers, if it has any, will have given it up, in Unix nanoseconds.
	staleAt atomic.Int64
	errands sync.WaitGroup

	roster    *Roster
	said      Member
	members   int
	leftAt    time.Time // when it began to leave
	workers   map[int]*tenure
	shunned   map[int]time.Time // partitions not to claim before then
	handovers uint64
	failure   error // of the last worker to fail
	door      doorway
}

// Join starts a node's heartbeats, and then its share of the work.
func Join(o Options) (*Steward, error) {
	s := &Steward{
		Options: o, id: rand.Text()[:12], subject: o.Control.Prefix.Subject("node", "beat"), members: 1,
		beats: make(chan *nats.Msg, 4096), wake: make(chan struct{}, 1), done: make(chan struct{}),
		workers: map[int]*tenure{}, shunned: map[int]time.Time{},
	}
	s.roster = NewRoster(s.id)
	s.Workers.Changed, s.Door.Stale = s.rouse, s.stale
	var err error
	if s.sub, err = o.Control.Conn.ChanSubscribe(s.subject, s.beats); err != nil {
		return nil, err
	}
	s.step(true)
	go s.run()
	return s, nil
}

// State returns the steward's last word.
func (s *Steward) State() *State { return s.state.Load() }

// Leave hands everything over, and returns when all has stopped.
func (s *Steward) Leave() {
	s.leave.Store(true)
	s.rouse()
	<-s.done
}

func (s *Steward) rouse() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

func (s *Steward) stale() bool {
	at := s.staleAt.Load()
	return at != 0 && time.Now().UnixNano() > at
}

// errand runs a slow step aside, within patience, and then rouses the steward.
func (s *Steward) errand(f func(context.Context)) {
	s.errands.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		f(ctx)
		s.rouse()
	})
}

func (s *Steward) run() {
	defer close(s.done)
	ticker := time.NewTicker(BeatInterval)
	defer ticker.Stop()
	for s.leftAt.IsZero() || len(s.workers) > 0 || s.door.open != nil {
		beat := false
		select {
		case msg := <-s.beats:
			var m Member
			if json.Unmarshal(msg.Data, &m) == nil && m.ID != "" {
				beat = s.roster.Hear(m, time.Now()) // a newcomer need not wait to learn of this node
			}
			if len(s.beats) > 0 && !beat {
				continue // decide only on all that has been heard
			}
		case <-ticker.C:
			beat = true
		case <-s.wake:
		}
		s.step(beat)
	}
	s.errands.Wait()
	s.say(Member{ID: s.id, Name: s.Name, Gone: true})
	_ = s.sub.Unsubscribe() // fails only on a closed connection
}

// step acts on what is known, and tells the others of any change.
func (s *Steward) step(beat bool) {
	if s.leave.Load() && s.leftAt.IsZero() {
		s.leftAt = time.Now()
	}
	s.reap()
	view := s.roster.View(s.self())
	owners := view.Assign(s.Workers.Layout.Partitions)
	listen := BeatInterval * 3 / 2
	if s.Alone {
		listen = 0
	}
	informed := s.roster.Informed(listen, time.Now())
	s.keepDoor(view, informed)
	s.keepWorkers(view, owners, informed)
	if len(view) != s.members {
		s.members = len(view)
		s.Log.Info().Int("nodes", s.members).Msg("the number of nodes has changed")
	}
	if self := s.self(); beat || !reflect.DeepEqual(self, s.said) {
		s.say(self)
	}
	s.state.Store(s.describe(s.roster.View(s.said), owners, informed))
}

func (s *Steward) self() Member {
	m := Member{ID: s.id, Name: s.Name, Held: map[int]worker.Holding{}, Leaving: !s.leftAt.IsZero()}
	for p, t := range s.workers {
		m.Held[p] = t.Holding()
	}
	if s.door.open != nil {
		m.Door = s.door.open.Group
	}
	return m
}

func (s *Steward) say(m Member) {
	s.said = m
	data, _ := json.Marshal(m)                  // numbers and text cannot fail
	_ = s.Control.Conn.Publish(s.subject, data) // its echo will be missed, which is how a failure shows
}
