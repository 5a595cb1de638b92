// Package trackquery is a query for tracks, and its answer, in the words that
// <prefix>.query and /api/tracks share.
package trackquery

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/internal/scalar"
	"github.com/trackline/trackline/pipeline/wire"
	"github.com/trackline/trackline/tracker"
)

var keys = []string{"name", "match", "box", "frame", "at", "after", "limit"}

// FromJSON reads a JSON object with the keys of [Parse], and refuses any other.
// An empty message asks for everything.
func FromJSON(data []byte) (pipeline.Query, error) {
	var object map[string]json.RawMessage
	if err := json.Unmarshal(data, &object); err != nil && len(bytes.TrimSpace(data)) > 0 {
		return pipeline.Query{}, fmt.Errorf("a query is a JSON object with some of the keys %s", strings.Join(keys, ", "))
	}
	values := url.Values{}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if !slices.Contains(keys, key) {
			return pipeline.Query{}, fmt.Errorf("%.40q is not one of %s", key, strings.Join(keys, ", "))
		}
		var items []json.RawMessage
		if json.Unmarshal(object[key], &items) != nil {
			items = []json.RawMessage{object[key]}
		}
		for _, item := range items {
			text := string(item) // of a number
			_ = json.Unmarshal(item, &text)
			values.Add(key, text)
		}
	}
	return Parse(values)
}

// Parse reads name (repeated), match, box (west,south,east,north), frame
// (flat for a box in x and y), at (RFC 3339, Unix seconds or now), after and limit.
func Parse(v url.Values) (q pipeline.Query, err error) {
	q = pipeline.Query{Names: v["name"], Match: v.Get("match"), After: v.Get("after")}
	if len(q.Names) > pipeline.MaxQueryLimit {
		return q, fmt.Errorf("name: there may be at most %d", pipeline.MaxQueryLimit)
	}
	if text := v.Get("limit"); text != "" {
		if q.Limit, err = strconv.Atoi(text); err != nil || q.Limit < 1 || q.Limit > pipeline.MaxQueryLimit {
			return q, fmt.Errorf("limit: %.40q is not from 1 to %d", text, pipeline.MaxQueryLimit)
		}
	}
	if q.At, err = parseTime(v.Get("at")); err != nil {
		return q, err
	}
	q.Box, err = parseBox(strings.Join(v["box"], ","), v.Get("frame"))
	return q, err
}

func parseTime(text string) (int64, error) {
	switch text {
	case "":
		return 0, nil
	case "now":
		return time.Now().UnixNano(), nil
	}
	t, ok := scalar.ParseScaled([]byte(text), 9)
	if !ok {
		t, _, ok = scalar.ParseRFC3339([]byte(text))
	}
	if !ok {
		return 0, fmt.Errorf("at: %.40q is not RFC 3339, Unix seconds or now", text)
	}
	return t, nil
}

func parseBox(text, frame string) (pipeline.Box, error) {
	if frame != "" && frame != "flat" && frame != "geodetic" {
		return pipeline.Box{}, fmt.Errorf("frame: %.40q is not geodetic or flat", frame)
	}
	if frame != "" {
		text = cmp.Or(text, map[string]string{"flat": "-1e300,-1e300,1e300,1e300", "geodetic": "-180,-90,180,90"}[frame])
	}
	if text == "" {
		return pipeline.Box{}, nil
	}
	var edges []float64
	for field := range strings.SplitSeq(text, ",") {
		v, ok := scalar.ParseFloat([]byte(strings.TrimSpace(field)))
		if !ok || math.IsInf(v, 0) {
			return pipeline.Box{}, fmt.Errorf("box: %.40q is not a number", field)
		}
		edges = append(edges, v)
	}
	if len(edges) != 4 || edges[1] > edges[3] || frame == "flat" && edges[0] > edges[2] {
		return pipeline.Box{}, errors.New("box: give west, south, east and north, in that order")
	}
	west, south, east, north := edges[0], edges[1], edges[2], edges[3]
	if frame == "flat" {
		return pipeline.Box{Frame: tracker.Flat, Min: [2]float64{west, south}, Max: [2]float64{east, north}}, nil
	}
	if south < -90 || north > 90 {
		return pipeline.Box{}, errors.New("box: a latitude is past 90 degrees; for a box in metres, set frame to flat")
	}
	return pipeline.Box{Frame: tracker.Geodetic, Min: [2]float64{south, west}, Max: [2]float64{north, east}}, nil
}

// AppendPage appends a page as JSON. It ends the page early once b has more than limit bytes.
func AppendPage(b []byte, page *pipeline.Page, limit int) []byte {
	next := page.Next
	b = append(b, `{"tracks":[`...)
	for i := range page.Tracks {
		if i > 0 && len(b) > limit {
			next = page.Tracks[i-1].Track
			break
		} else if i > 0 {
			b = append(b, ',')
		}
		b = wire.AppendUpdateJSON(b, &page.Tracks[i])
	}
	missing, _ := json.Marshal(append([]int{}, page.Missing...)) // numbers cannot fail
	b = scalar.AppendJSONString(fmt.Appendf(b, `],"total":%d,"next":`, page.Total), next)
	return fmt.Appendf(b, `,"partial":%t,"missing":%s}`, len(page.Missing) > 0, missing)
}
