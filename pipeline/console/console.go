// Package console serves the live map of a trackline system, and its tracks as
// JSON and GeoJSON at /api/tracks.
//
// It is only a client of the system, so it shows the same on any node, and can
// be served from a machine that is no node. Browsers poll: each answer is
// bounded by what a screen can show, and nothing waits for a slow reader. The
// page asks no other server for anything unless its user turns on map tiles.
//
// The handler does no authentication. The paths under /api/map are the page's
// own, and may change.
package console

import (
	"cmp"
	"context"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"

	"github.com/trackline/trackline/pipeline"
)

//go:embed web/index.html web/assets
var web embed.FS

// Options are the settings of a console. The zero value works.
type Options struct {
	// Tiles is the address of Web Mercator map tiles, with {z}, {x} and {y} in
	// it; default OpenStreetMap's. TilesCredit is shown with them.
	Tiles, TilesCredit string
}

// Validate returns an error if the options cannot be used.
func (o Options) Validate() (err error) {
	if o.Tiles != "" {
		_, err = tileOrigin(o.Tiles)
	}
	return err
}

// system is what the console needs of a [pipeline.Client].
type system interface {
	Query(context.Context, pipeline.Query) (pipeline.Page, error)
	Recent(context.Context, pipeline.RecentQuery) (pipeline.Recent, error)
	Status(context.Context) (pipeline.Status, error)
	Settings(context.Context) (pipeline.Settings, error)
}

type console struct {
	system   system
	tiles    tiles
	settings settingsCache
	turns    chan struct{} // holds a token for each request that is being worked on
}

type tiles struct {
	URL    string `json:"url"`
	Credit string `json:"credit"`
}

// New returns the handler of the map at /, and of /assets and /api.
func New(client *pipeline.Client, o Options) (http.Handler, error) { return newHandler(client, o) }

func newHandler(s system, o Options) (http.Handler, error) {
	if o.Tiles == "" {
		o.Tiles = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
		o.TilesCredit = cmp.Or(o.TilesCredit, "© OpenStreetMap contributors")
	}
	origin, err := tileOrigin(o.Tiles)
	if err != nil {
		return nil, err
	}
	c := &console{system: s, tiles: tiles{o.Tiles, o.TilesCredit}, turns: make(chan struct{}, concurrentRequests)}
	mux := http.NewServeMux()
	mux.Handle("GET /api/tracks", c.endpoint(c.tracks))
	mux.Handle("GET /api/map/view", c.endpoint(c.view))
	mux.Handle("GET /api/map/track", c.endpoint(c.detail))
	mux.Handle("GET /api/map/extents", c.endpoint(c.extents))
	mux.Handle("GET /api/map/status", c.endpoint(c.status))
	if err := serveFiles(mux); err != nil {
		return nil, err
	}
	// With this policy a browser itself refuses inline script, and any other server.
	policy := "default-src 'self'; img-src 'self' " + origin + "; base-uri 'none'; object-src 'none'"
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		mux.ServeHTTP(w, r)
	}), nil
}

// tileOrigin checks an address of tiles and returns its scheme and host.
func tileOrigin(address string) (string, error) {
	u, err := url.Parse(address)
	ok := err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Host != "" && u.User == nil && !strings.ContainsAny(u.Host, ";,'*")
	for _, part := range []string{"{z}", "{x}", "{y}"} {
		ok = ok && strings.Contains(address, part)
	}
	if !ok {
		return "", errors.New("the address of the tiles must be like https://tiles.example.org/{z}/{x}/{y}.png")
	}
	return u.Scheme + "://" + u.Host, nil
}

// mediaTypes is spelled out because the system's own table may be wrong, and a
// browser will not run a module of another type.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8",
	".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

func serveFiles(mux *http.ServeMux) error {
	return fs.WalkDir(web, "web", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		data, err := web.ReadFile(name)
		text, tag := string(data), fmt.Sprintf(`"%.8x"`, sha256.Sum256(data))
		route := strings.Replace(strings.TrimPrefix(name, "web"), "index.html", "{$}", 1)
		mux.HandleFunc("GET "+route, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", mediaTypes[path.Ext(name)])
			w.Header().Set("Cache-Control", "no-cache") // so that an upgrade shows at once
			w.Header().Set("ETag", tag)
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(text))
		})
		return err
	})
}
