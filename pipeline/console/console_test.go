package console

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/trackline/trackline/pipeline"
	"github.com/trackline/trackline/pipeline/node"
	"github.com/trackline/trackline/tracker"
	"github.com/trackline/trackline/tracker/geo"
)

const (
	second = int64(time.Second)
	epoch  = 1_700_000_000 * second
)

// startSystem returns a real node's client, once the node has tracked ms.
func startSystem(t testing.TB, cfg tracker.Config, ms ...tracker.Measurement) *pipeline.Client {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	n, err := node.Start(ctx, node.Options{Partitions: 8, Config: &cfg})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(n.Close)
	p, err := n.Client().Producer(ctx, pipeline.ProducerOptions{Recording: true})
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	if err := errors.Join(p.Send(ctx, ms...), p.End(ctx)); err != nil {
		t.Fatal(err)
	}
	for {
		s, err := n.Client().Status(ctx)
		if err != nil {
			t.Fatal(err)
		}
		if s.Stats.Counts.Total() == uint64(len(ms)) && s.Lag == 0 && runnerCommitted(ctx, t, n.Client(), ms) {
			return n.Client()
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// runnerCommitted reports whether the trail of the runner, if it is among ms, is
// whole. The status counts input before its updates are committed.
func runnerCommitted(ctx context.Context, t testing.TB, c *pipeline.Client, ms []tracker.Measurement) bool {
	t.Helper()
	recent, err := c.Recent(ctx, pipeline.RecentQuery{ID: "runner", Updates: true})
	if err != nil {
		t.Fatal(err)
	}
	return !slices.ContainsFunc(ms, func(m tracker.Measurement) bool {
		return m.ID == "runner" && !slices.ContainsFunc(recent.Updates, func(u tracker.Update) bool { return u.Time >= m.Time })
	})
}

func handlerOf(t testing.TB, s system) http.Handler {
	t.Helper()
	h, err := newHandler(s, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func fetch(h http.Handler, target string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, target, nil))
	return w
}

func get[T any](t *testing.T, h http.Handler, target string) (v T) {
	t.Helper()
	w := fetch(h, target)
	if err := json.Unmarshal(w.Body.Bytes(), &v); err != nil || w.Code != http.StatusOK {
		t.Fatalf("%s: %d, %v: %.300s", target, w.Code, err, w.Body)
	}
	return v
}

func geodetic(seconds int64, id string, lat, lon float64) tracker.Measurement {
	return tracker.Measurement{Time: epoch + seconds*second, ID: id, Frame: tracker.Geodetic, Position: [3]float64{lat, lon}}
}

// runner goes east at 10 m/s for 30 s in the flat frame, with one spike at 20 s.
func runner() (ms []tracker.Measurement) {
	for i := range int64(31) {
		ms = append(ms, tracker.Measurement{Time: epoch + i*second, ID: "runner", Label: "Fast One", Frame: tracker.Flat, Position: [3]float64{10 * float64(i)}})
	}
	ms[20].Position[1] = 900
	return ms
}

// crowd is 2,500 targets, a thousandth of a degree apart along latitude 10 from longitude 179.
func crowd() (ms []tracker.Measurement) {
	for i := range 2500 {
		ms = append(ms, geodetic(0, fmt.Sprintf("t%04d", i), 10, math.Remainder(179+float64(i)/1000, 360)))
	}
	return ms
}

type page struct {
	Tracks []struct {
		Track string
		X     float64
	}
	Type     string
	Features []struct {
		Geometry   *struct{ Coordinates []float64 }
		Properties struct{ Track string }
	}
	Total   int
	Next    string
	Partial bool
	Missing []int
}

func TestTracks(t *testing.T) {
	h := handlerOf(t, startSystem(t, tracker.Config{}, append(crowd(), runner()...)...))

	var names []string
	var sizes []int
	for after := ""; ; {
		p := get[page](t, h, "/api/tracks?after="+after)
		for _, u := range p.Tracks {
			names = append(names, u.Track)
		}
		if sizes, after = append(sizes, len(p.Tracks)), p.Next; after == "" || p.Total != 2501 || p.Partial {
			break
		}
	}
	if !slices.Equal(sizes, []int{1000, 1000, 501}) || !slices.IsSorted(names) || len(slices.Compact(names)) != 2501 {
		t.Errorf("pages of %v", sizes)
	}
	for query, want := range map[string]int{
		"name=t0007&name=runner&name=nobody": 2, "match=fast+o": 1, "box=179.8995,9,-179.9005,11": 200,
		"box=0,0,1,1": 0, "frame=flat&box=250,-50,350,50": 1, "frame=flat&box=250,-50,350,50&at=1700000040": 0,
	} {
		if p := get[page](t, h, "/api/tracks?"+query); len(p.Tracks) != want || p.Total != want {
			t.Errorf("%s gives %d of %d tracks, want %d", query, len(p.Tracks), p.Total, want)
		}
	}
	if p := get[page](t, h, "/api/tracks?name=runner&at=2023-11-14T22:13:55Z"); math.Abs(p.Tracks[0].X-350) > 10 {
		t.Errorf("predicted to %v m, want 350", p.Tracks[0].X)
	}
	p := get[page](t, h, "/api/tracks?format=geojson&limit=2")
	if p.Type != "FeatureCollection" || p.Next != "t0000" || p.Total != 2501 || len(p.Features) != 2 ||
		p.Features[0].Geometry != nil || !slices.Equal(p.Features[1].Geometry.Coordinates, []float64{179, 10}) {
		t.Errorf("%+v", p)
	}
	if p := get[page](t, h, "/api/tracks?format=geojson&name=nobody"); p.Features == nil || len(p.Features) != 0 {
		t.Errorf("%+v", p)
	}
}

func TestViewHoldsOnlyWhatItCanShow(t *testing.T) {
	h := handlerOf(t, startSystem(t, tracker.Config{}, crowd()...))
	const target = "/api/map/view?box=179.4995,9,-179.5005,11&limit=100&layers=plots"
	v := get[view](t, h, target)
	if v.Total != 1000 || len(v.Tracks) != 100 || len(v.Plots) != 100 {
		t.Fatalf("%d of %d tracks, %d plots", len(v.Tracks), v.Total, len(v.Plots))
	}
	west := 0
	for i, again := range get[view](t, h, target).Tracks {
		if again.Name != v.Tracks[i].Name || math.Abs(again.At[0]) < 179.49 {
			t.Fatalf("the sample changed, or left its box: %+v", again)
		}
		if again.At[0] > 0 {
			west++
		}
	}
	if west < 30 || west > 70 {
		t.Errorf("%d of 100 in one half of the box", west)
	}
	if e := get[[]extent](t, h, "/api/map/extents"); len(e) != 1 || e[0].Tracks != 2500 || math.Abs(e[0].Box.size()-2.5) > 0.1 {
		t.Errorf("extents %+v", e)
	}
}

func TestASampleHasOnlyItsOwnRejections(t *testing.T) {
	kept := ofSample([]rejection{{ID: "a"}, {ID: "b"}, {}}, []tracker.Update{{Track: "b"}, {Track: "c"}})
	if !slices.Equal(kept, []rejection{{ID: "b"}, {}}) {
		t.Errorf("kept %+v", kept)
	}
}

func TestDetailSaysWhyAFixWasRejected(t *testing.T) {
	h := handlerOf(t, startSystem(t, tracker.Config{}, runner()...))
	d := get[detail](t, h, "/api/map/track?name=runner")
	if d.Frame != "flat" || len(d.State.Trail) < 25 || len(d.Rejected) != 1 || d.Rejected[0].Reason == "" || d.Rejected[0].At != (fix{200, 900, 1_700_000_020_000}) {
		t.Fatalf("%+v", d)
	}
	if e := d.Rejected[0].Expected; e == nil || math.Abs(e.Metres-900) > 5 {
		t.Errorf("expected at %+v", e)
	}
	if i := slices.IndexFunc(d.Innovations, func(i innovation) bool { return i.Rejected }); i < 0 || d.Innovations[i].NIS < 100 {
		t.Errorf("%+v", d.Innovations)
	}
	if d := get[detail](t, h, "/api/map/track?name=nobody"); d.State != nil || d.Partial {
		t.Errorf("%+v", d)
	}
	if s := get[readings](t, h, "/api/map/status"); s.Measurements != 31 || s.Rejected != 1 || s.Tracks != 1 || s.Model != "auto" {
		t.Errorf("%+v", s)
	}
}

func TestPlotsAreDrawnFromTheirRadar(t *testing.T) {
	cfg := tracker.Config{Sensors: map[string]tracker.SensorConfig{"fixed": {Position: &tracker.Site{Lat: new(60.0), Lon: new(5.0)}, MaxRange: 9000}}}
	north := tracker.Measurement{Time: epoch, Sensor: "fixed", Frame: tracker.Polar, Position: [3]float64{5000, 0}}
	east := tracker.Measurement{Time: epoch, Sensor: "ship", Frame: tracker.Polar, Position: [3]float64{300, 90}, SensorFrame: tracker.Flat, SensorPosition: [3]float64{10, 20}}
	h := handlerOf(t, startSystem(t, cfg, north, east))

	_, radius := geo.Radii(60)
	v := get[view](t, h, "/api/map/view?box=4,59,6,61&layers=plots")
	if !slices.Equal(v.Sites, []site{{"fixed", 5, 60, 9000}}) || len(v.Plots) != 1 || math.Abs((v.Plots[0][1]-60)*math.Pi/180*radius-5000) > 1 {
		t.Errorf("%+v", v)
	}
	v = get[view](t, h, "/api/map/view?frame=flat&box=0,0,500,500&layers=plots")
	if !slices.Equal(v.Sites, []site{{"ship", 10, 20, 0}}) || !slices.Equal(v.Plots, []fix{{310, 20, 1_700_000_000_000}}) {
		t.Errorf("%+v", v)
	}
}

func TestOneStrayDoesNotSetTheExtent(t *testing.T) {
	tracks := []tracker.Update{{Position: [3]float64{5e6, 5e6}}}
	for i := range 30 {
		tracks = append(tracks, tracker.Update{Position: [3]float64{float64(i), 0}})
	}
	if box, _ := frameAround(tracker.Flat, tracks, []site{{Range: 20}, {Range: 1e5}}); box != (bounds{-20, -20, 29, 20}) {
		t.Errorf("box %v", box)
	}
}

func BenchmarkView(b *testing.B) {
	var ms []tracker.Measurement
	for i := range 100_000 {
		ms = append(ms, geodetic(0, fmt.Sprint("t", i), 50+float64(i/400)/250, float64(i%400)/400))
	}
	h := handlerOf(b, startSystem(b, tracker.Config{}, ms...))
	for name, box := range map[string]string{"all": "0,50,1,51", "near": "0.5,50.5,0.55,50.55"} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				b.ReportMetric(float64(fetch(h, "/api/map/view?limit=4000&layers=plots,rejected&box="+box).Body.Len()), "bytes/reply")
			}
		})
	}
}
