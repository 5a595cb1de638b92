package main

import (
	"fmt"
	"image"
	"image/png"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/trackline/trackline/bench/need"
)

// painted counts the confirmed tracks in view that have ink where they should be.
const painted = `picture.visible().filter((t) => t.state.status === "confirmed" &&
	$("#traffic").getContext("2d").getImageData(t.left, t.top, 1, 1).data[3] > 100).length`

func TestMapInChromium(t *testing.T) {
	need.Tool(t, "chromium")
	var tileRequests atomic.Int64
	tiles := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		tileRequests.Add(1)
		_ = png.Encode(w, image.NewGray(image.Rect(0, 0, 256, 256))) // the browser may have left
	}))
	t.Cleanup(tiles.Close)
	d := startDemo(t, "--tiles", tiles.URL+"/{z}/{x}/{y}.png", "--tiles-credit", "test tiles")
	b := openBrowser(t, d.address)

	b.await("tracks to be drawn", painted+" > 40")
	b.await("trails, plots, rejections and the radar", `picture.visible().some((t) => t.trail.length > 10) &&
		picture.plots.length > 100 && picture.rejected.length > 0 && picture.sites[0].name === "radar"`)
	b.await("a track made of plots alone", `picture.visible().some((t) => t.state.status === "confirmed" && /^#\d+$/.test(t.title))`)
	b.await("the strip", `parseInt($("#rate").textContent) > 0 && parseInt($("#tracks").textContent) > 40`)
	b.press(kb.ArrowUp + kb.ArrowDown) // the view is now the user's, so it stands still
	b.await("tracks to move", `picture.visible().filter((t) => {
		t.from ??= picture.camera.under(t.left, t.top);
		return Math.hypot(picture.camera.left(t.from[0]) - t.left, picture.camera.top(t.from[1]) - t.top) > 3;
	}).length > 5 && `+painted+" > 40")

	clickATrack(b)
	steerByKeys(b)
	showMarkupAsText(b, d)
	b.do(chromedp.EmulateViewport(360, 640))
	b.await("a narrow page to fit", `[...document.querySelectorAll("header > *, #strip dd, #layers button, #inspector")]
		.every((e) => e.getBoundingClientRect().right <= 360) && picture.camera.width === 360`)

	if b.wantRequestsOnlyTo(d.address); tileRequests.Load() > 0 {
		t.Error("tiles were fetched before they were turned on")
	}
	b.press("7")
	// A canvas refuses to be read once another server's image is drawn on it.
	b.await("tiles to be drawn", `$("#credit").innerText === "test tiles" && !$("#credit").hidden &&
		(async () => $("#backdrop").toDataURL())().then(() => false, (error) => error.name === "SecurityError")`)
	b.wantNoErrors()
}

func clickATrack(b *browser) {
	b.t.Helper()
	b.await("a ship on its own", `globalThis.ship = picture.visible().find((t) => t.state.name.startsWith("ship-") && picture.tracks.size > 50 &&
		document.elementFromPoint(t.left, t.top + $("#map").getBoundingClientRect().top) === $("#traffic") &&
		picture.visible().every((o) => o === t || Math.hypot(o.left - t.left, o.top - t.top) > 25))`)
	at := evaluate[[2]float64](b, `[ship.left, ship.top + $("#map").getBoundingClientRect().top]`)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
	b.await("its details", `!$("#inspector").hidden && $("[data-field=title]").textContent === ship.state.label &&
		$("[data-field=model]").textContent.startsWith("auto") && parseFloat($("[data-field=speed]").textContent) > 1 && $("#nis rect")`)
}

func steerByKeys(b *browser) {
	b.t.Helper()
	b.press("n")
	b.await("the next track", `picture.selected && picture.selected !== ship.state.name`)
	b.press(kb.Escape)
	b.await("the panel to close", `$("#inspector").hidden`)

	const state = `[picture.camera.x, picture.camera.unit, getComputedStyle(document.body).color, $("[data-layer=plots]").ariaPressed].map(String)`
	before := evaluate[[]string](b, state)
	b.press(kb.ArrowRight + "-t4")
	for i, now := range evaluate[[]string](b, state) {
		if now == before[i] {
			b.t.Errorf("the key for %s did nothing", []string{"pan", "zoom", "theme", "plots"}[i])
		}
	}
}

// showMarkupAsText sends a flat track, with a spike, and finds it from the geodetic view.
func showMarkupAsText(b *browser, d runningDemo) {
	b.t.Helper()
	const markup = "<img src=x onerror=console.error(1)>"
	var fixes strings.Builder
	for i := range 12 {
		fmt.Fprintf(&fixes, `{"time":%d,"id":%q,"sensor":%[2]q,"x":%d,"y":%d}`+"\n", 1_700_000_000+i, markup, i, map[int]int{9: 5000}[i])
	}
	runWith(b.t, fixes.String(), d.command...).want(b.t, exitDone)
	d.awaitTracks(b.t, "match=onerror", 1)

	b.press("/" + kb.Backspace + "onerror") // unlike a keyboard, chromedp types the slash even though the page took it
	b.await("it to be found", fmt.Sprintf(`$("#match-0 span")?.textContent === %q && !$("#matches img")`, markup))
	b.press(kb.Enter)
	b.await("it to be shown, with why its spike was rejected", fmt.Sprintf(`$("[data-field=title]").textContent === %q && $("#rejections li span")?.textContent &&
		picture.camera.frame === "flat" && `+painted+` === 1 && document.images.length === 1`, markup))
	b.press("g")
	b.await("the geodetic tracks again", painted+" > 40")
}
