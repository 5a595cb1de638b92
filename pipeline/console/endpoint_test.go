package console

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/trackline/trackline/pipeline"
)

// ailing is a system that has lost partition 3, or with an error all of them.
type ailing struct{ err error }

func (a ailing) Query(context.Context, pipeline.Query) (pipeline.Page, error) {
	return pipeline.Page{Missing: []int{3}}, a.err
}

func (ailing) Recent(context.Context, pipeline.RecentQuery) (pipeline.Recent, error) {
	return pipeline.Recent{}, io.ErrClosedPipe
}

func (a ailing) Status(context.Context) (pipeline.Status, error) {
	return pipeline.Status{Partitions: make([]pipeline.PartitionStatus, 1)}, a.err
}

func (ailing) Settings(context.Context) (pipeline.Settings, error) {
	return pipeline.Settings{}, io.ErrClosedPipe
}

func TestAnswersSayWhenTheyArePartial(t *testing.T) {
	for _, path := range []string{"tracks", "tracks?format=geojson", "map/view?box=0,0,1,1", "map/track?name=a", "map/status"} {
		p := get[struct{ Partial bool }](t, handlerOf(t, ailing{}), "/api/"+path)
		w := fetch(handlerOf(t, ailing{errors.New("no servers")}), "/api/"+path)
		if !p.Partial || w.Code != http.StatusServiceUnavailable || !strings.Contains(w.Body.String(), "no servers") {
			t.Errorf("%s: partial %v; with no system %d %s", path, p.Partial, w.Code, w.Body)
		}
	}
}

func TestBadRequestsNameTheirFault(t *testing.T) {
	for path, cause := range map[string]string{
		"tracks?bbox=1": "bbox", "tracks?box=1,2,3": "box", "tracks?box=NaN,0,1,1": "box", "tracks?limit=0": "limit", "tracks?at=soon": "at:",
		"tracks?format=xml": "format", "tracks?name=%zz": "%zz", "map/view": "box", "map/track": "name",
	} {
		if w := fetch(handlerOf(t, ailing{}), "/api/"+path); w.Code != http.StatusBadRequest || !strings.Contains(w.Body.String(), cause) {
			t.Errorf("%s: %d %s", path, w.Code, w.Body)
		}
	}
	for _, tiles := range []string{"tiles/{z}/{x}/{y}", "https://a.example/tile.png", "https://a.example;script-src/{z}/{x}/{y}", "https://u:p@a.example/{z}/{x}/{y}"} {
		if (Options{Tiles: tiles}).Validate() == nil {
			t.Errorf("%s passes as an address of tiles", tiles)
		}
	}
}

// stalled is a reader that takes nothing until the test ends.
type stalled struct {
	http.ResponseWriter
	writing chan<- struct{}
	done    <-chan struct{}
}

func (s stalled) Write([]byte) (int, error) {
	s.writing <- struct{}{}
	<-s.done
	return 0, io.ErrClosedPipe
}

func TestSlowReadersHoldUpNobody(t *testing.T) {
	h, writing := handlerOf(t, ailing{}), make(chan struct{})
	for range 2 * concurrentRequests {
		go h.ServeHTTP(stalled{httptest.NewRecorder(), writing, t.Context().Done()}, httptest.NewRequest(http.MethodGet, "/api/tracks", nil))
		<-writing
	}
	get[page](t, h, "/api/tracks")
}

func TestFilesComeWithTheirTypeAndPolicy(t *testing.T) {
	h := handlerOf(t, ailing{})
	for path, mediaType := range map[string]string{"/": "text/html", "/assets/main.js": "text/javascript", "/assets/page.css": "text/css"} {
		header := fetch(h, path).Header()
		if !strings.HasPrefix(header.Get("Content-Type"), mediaType) || !strings.HasPrefix(header.Get("Content-Security-Policy"), "default-src 'self';") {
			t.Errorf("%s: %v", path, header)
		}
	}
	if w := fetch(h, "/assets/"); w.Code != http.StatusNotFound {
		t.Errorf("a folder gives %d", w.Code)
	}
}
