package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trackline/trackline/pipeline/internal/rpc"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

// The limits of a query.
const (
	DefaultQueryLimit = 1000
	MaxQueryLimit     = 5000 // of Limit, and of the number of Names

	partitionTimeout = 2 * time.Second
)

// A Box is a region of one frame: latitude and longitude, or x and y. A
// geodetic box whose Min[1] is east of its Max[1] crosses longitude 180. The
// zero Box holds everything.
type Box struct {
	Frame    tracker.Frame
	Min, Max [2]float64
}

// Contains reports whether a position lies in b or on its edge.
func (b *Box) Contains(frame tracker.Frame, p [3]float64) bool {
	switch {
	case b.Frame == 0:
		return true
	case frame != b.Frame || !(p[0] >= b.Min[0] && p[0] <= b.Max[0]):
		return false
	case frame != tracker.Geodetic:
		return p[1] >= b.Min[1] && p[1] <= b.Max[1]
	}
	width := b.Max[1] - b.Min[1]
	return width >= 360 || eastward(p[1]-b.Min[1]) <= eastward(width)
}

// eastward returns a difference of longitudes as 0 up to 360 degrees.
func eastward(degrees float64) float64 { return degrees - 360*math.Floor(degrees/360) }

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
	Limit int    // of tracks on a page; default [DefaultQueryLimit]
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
	q.Limit = cmp.Or(q.Limit, DefaultQueryLimit)
	replies, err := askPartitions(ctx, c, rpc.AskTracks, &q)
	if err != nil {
		return Page{}, err
	}
	var page Page
	var end string // past it, a partition has left tracks out
	for p, data := range replies {
		var head rpc.Tracks
		before := len(page.Tracks)
		frames, err := rpc.Unpack(data, &head)
		if f, _, _ := wire.SplitFrame(frames); err == nil {
			page.Tracks, err = f.Updates(page.Tracks)
		}
		if page.Total += head.Total; err != nil || head.Cut {
			page.Missing = append(page.Missing, p)
		}
		if n := len(page.Tracks); head.More && n > before && (end == "" || page.Tracks[n-1].Track < end) {
			end = page.Tracks[n-1].Track
		}
	}
	page.trim(&q, end)
	return page, nil
}

// trim makes one page of the pages of all partitions.
func (p *Page) trim(q *Query, end string) {
	byName := func(a, b tracker.Update) int { return cmp.Compare(a.Track, b.Track) }
	if q.Sample && len(p.Tracks) > q.Limit {
		ranks := make([]uint64, len(p.Tracks))
		for i := range ranks {
			ranks[i] = rpc.Rank(p.Tracks[i].Track)
		}
		slices.Sort(ranks)
		p.Tracks = slices.DeleteFunc(p.Tracks, func(u tracker.Update) bool { return rpc.Rank(u.Track) >= ranks[q.Limit] })
	}
	slices.SortStableFunc(p.Tracks, byName)
	if q.Sample {
		return
	}
	if len(p.Tracks) > q.Limit && (end == "" || p.Tracks[q.Limit-1].Track < end) {
		end = p.Tracks[q.Limit-1].Track
	}
	if p.Next = end; end != "" {
		p.Tracks = slices.DeleteFunc(p.Tracks, func(u tracker.Update) bool { return u.Track > end })
	}
}

// askPartitions returns each partition's reply, which is nil if none came in time.
func askPartitions[T any](ctx context.Context, c *Client, ask string, request *T) ([][]byte, error) {
	body, err := json.Marshal(request)
	if err != nil {
		return nil, fmt.Errorf("the query cannot be sent: %w", err)
	}
	partitions, err := c.partitionCount(ctx)
	if err != nil {
		return nil, err
	}
	asking, cancel := context.WithTimeout(ctx, partitionTimeout)
	defer cancel()
	replies := make([][]byte, partitions)
	var wg sync.WaitGroup
	for p := range replies {
		wg.Go(func() {
			msg := &nats.Msg{Subject: c.store.Prefix.Partition(p), Header: nats.Header{rpc.AskHeader: {ask}}, Data: body}
			if reply, err := c.store.Conn.RequestMsgWithContext(asking, msg); err == nil {
				replies[p] = reply.Data
			}
		})
	}
	wg.Wait()
	return replies, ctx.Err()
}

// partitionCount asks once, so that queries go on through an outage of JetStream.
func (c *Client) partitionCount(ctx context.Context) (int, error) {
	if n := c.partitions.Load(); n > 0 {
		return int(n), nil
	}
	s, err := c.Settings(ctx)
	return s.Partitions, err
}
