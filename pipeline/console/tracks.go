package console

import (
	"bytes"
	"context"
	"maps"
	"math"
	"net/url"
	"slices"
	"strings"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/export"
	"github.com/trackline/trackline/pipeline/internal/trackquery"
)

var parameters = []string{"name", "match", "box", "frame", "at", "after", "limit", "format"}

// tracks answers /api/tracks.
func (c *console) tracks(ctx context.Context, v url.Values) (reply, error) {
	for _, key := range slices.Sorted(maps.Keys(v)) {
		if !slices.Contains(parameters, key) {
			return reply{}, badRequestf("%.40q is not one of %s", key, strings.Join(parameters, ", "))
		}
	}
	format := v.Get("format")
	if format != "" && format != "json" && format != "geojson" {
		return reply{}, badRequestf("format: %.40q is not json or geojson", format)
	}
	q, err := parseQuery(v)
	if err != nil {
		return reply{}, err
	}
	page, err := c.system.Query(ctx, q)
	if err != nil {
		return reply{}, err
	}
	if format == "geojson" {
		return geoJSONPage(&page)
	}
	return reply{"application/json", append(trackquery.AppendPage(nil, &page, math.MaxInt), '\n')}, nil
}

func parseQuery(v url.Values) (pipeline.Query, error) {
	q, err := trackquery.Parse(v)
	if err != nil {
		return q, badRequest{err}
	}
	return q, nil
}

// geoJSONPage gives the paging as foreign members of the feature collection.
func geoJSONPage(page *pipeline.Page) (reply, error) {
	var collection bytes.Buffer
	w, err := export.NewWriter(&collection, export.GeoJSON, export.Geodetic|export.Flat|export.Vertical)
	for i := 0; i < len(page.Tracks) && err == nil; i++ {
		err = w.Write(&page.Tracks[i])
	}
	if err == nil {
		err = w.Close()
	}
	if err != nil {
		return reply{}, err
	}
	members, err := jsonReply(struct {
		Total   int    `json:"total"`
		Next    string `json:"next"`
		Partial bool   `json:"partial"`
		Missing []int  `json:"missing"`
	}{page.Total, page.Next, len(page.Missing) > 0, append([]int{}, page.Missing...)})
	unclosed := bytes.TrimSuffix(bytes.TrimSpace(collection.Bytes()), []byte("}"))
	return reply{"application/geo+json", slices.Concat(unclosed, []byte(","), members.body[1:])}, err
}
