package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// MaxQueryLimit is the greatest Limit of a query, and the most Names in one.
const MaxQueryLimit = 5000

const defaultQueryLimit = 1000

// A Query asks for the tracks that meet all of its conditions. The zero Query
// asks for the first page of all tracks.
type Query struct {
	Names []string // any of these
	Match string   // part of the name or label, in any case
	Box   Box      // of the predicted position
	// At is the time, in Unix nanoseconds, to which tracks are predicted. With
	// zero, each is as it was last updated.
	At int64

	After string // the Next of the page before
	Limit int    // of tracks on a page; default 1,000
	// Sample asks, in place of a page, for Limit tracks picked evenly. The same
	// ones are picked each time.
	Sample bool
}

// A Page is the answer to a [Query].
type Page struct {
	Tracks []tracker.Update // in order of name
	Total  int              // that match, on all pages
	Next   string           // for [Query.After]; empty on the last page
	// Missing lists the partitions that did not answer, or could not look at all
	// of their tracks. If there are any, the page is partial.
	Missing []int
}

// Query asks every partition for its tracks. They are the workers' newest
// states, which may be ahead of the durable output.
func (c *Client) Query(ctx context.Context, q Query) (Page, error) {
	if q.Limit < 0 || q.Limit > MaxQueryLimit || len(q.Names) > MaxQueryLimit {
		return Page{}, fmt.Errorf("a query's limit, and its number of names, must be from 0 to %d", MaxQueryLimit)
	}
	q.Limit = cmp.Or(q.Limit, defaultQueryLimit)
	partitions, err := c.allPartitions(ctx)
	if err != nil {
		return Page{}, err
	}
	// Tracks are mostly spread evenly, so each partition is first asked for little
	// more than its share. Only those that turn out to hold more are asked again.
	parts := make([]part, len(partitions))
	first := q
	first.Limit = min(q.Limit, q.Limit*3/2/len(parts)+32)
	if err := c.askForParts(ctx, &first, partitions, parts); err != nil {
		return Page{}, err
	}
	page, short := q.merge(parts)
	if len(short) > 0 && first.Limit < q.Limit {
		err = c.askForParts(ctx, &q, short, parts)
		page, _ = q.merge(parts)
	}
	return page, err
}

// A part is one partition's answer to a query.
type part struct {
	rpc.Tracks
	answered bool
	tracks   []tracker.Update
}

func (c *Client) askForParts(ctx context.Context, q *Query, partitions []int, parts []part) error {
	ask := rpc.AskTracks
	if len(q.Names) > 0 {
		ask = rpc.AskNamed
	}
	replies, err := askPartitions(ctx, c, partitions, ask, q)
	for i, data := range replies {
		var p part
		frames, err := rpc.Unpack(data, &p.Tracks)
		if f, _, _ := wire.SplitFrame(frames); err == nil { // a bad frame fails to decode
			p.tracks, err = f.Updates(nil)
		}
		p.answered = err == nil
		parts[partitions[i]] = p
	}
	return err
}

// merge makes one page of parts. It is short if some partitions, which it
// lists, left out tracks that belong on it.
func (q *Query) merge(parts []part) (page Page, short []int) {
	var all []rpc.Ranked
	for i := range parts {
		p := &parts[i]
		if page.Total += p.Total; !p.answered || p.Cut {
			page.Missing = append(page.Missing, i)
		}
		for j := range p.tracks {
			all = append(all, rpc.Rank(&p.tracks[j], q.Sample))
		}
	}
	slices.SortStableFunc(all, rpc.Ranked.Compare)
	full := min(len(all), q.Limit)
	n, more := full, len(all) > full
	for i := range parts {
		if p := &parts[i]; p.More && len(p.tracks) > 0 {
			more = true
			known, _ := slices.BinarySearchFunc(all, rpc.Rank(&p.tracks[len(p.tracks)-1], q.Sample), rpc.Ranked.Compare)
			if known+1 < q.Limit {
				short, n = append(short, i), min(n, known+1)
			}
		}
	}
	all = all[:n]
	if q.Sample {
		slices.SortFunc(all, func(a, b rpc.Ranked) int { return cmp.Compare(a.Track, b.Track) })
	} else if more {
		page.Next = all[n-1].Track
	}
	page.Tracks = make([]tracker.Update, n)
	for i, r := range all {
		page.Tracks[i] = *r.Update
	}
	return page, short
}

// askPartitions returns each partition's reply, which is nil if none came in time.
func askPartitions[T any](ctx context.Context, c *Client, partitions []int, ask string, request *T) ([][]byte, error) {
	body, err := json.Marshal(request)
	if err != nil {
		return nil, fmt.Errorf("the query cannot be sent: %w", err)
	}
	asking, cancel := context.WithTimeout(ctx, rpc.Timeout)
	defer cancel()
	replies := make([][]byte, len(partitions))
	var wg sync.WaitGroup
	for i, p := range partitions {
		wg.Go(func() {
			msg := &nats.Msg{Subject: c.store.Prefix.Partition(p), Header: nats.Header{rpc.AskHeader: {ask}}, Data: body}
			if reply, err := c.store.Conn.RequestMsgWithContext(asking, msg); err == nil {
				replies[i] = reply.Data
			}
		})
	}
	wg.Wait()
	return replies, ctx.Err()
}

// allPartitions reads the settings only once, so that queries go on through an
// outage of JetStream.
func (c *Client) allPartitions(ctx context.Context) ([]int, error) {
	if c.partitions.Load() == 0 {
		if _, err := c.Settings(ctx); err != nil {
			return nil, err
		}
	}
	all := make([]int, c.partitions.Load())
	for p := range all {
		all[p] = p
	}
	return all, nil
}
