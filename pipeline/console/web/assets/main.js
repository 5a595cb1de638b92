// Wires the map together.

import { getExtents, getStatus, getView } from "./api.js";
import { Camera, clamp } from "./camera.js";
import { byId, setText } from "./dom.js";
import { whole } from "./format.js";
import { watchGestures } from "./gestures.js";
import { bind } from "./keys.js";
import { watchLayers } from "./layers.js";
import { watchTheme } from "./palette.js";
import { Picture } from "./picture.js";
import { Pilot } from "./pilot.js";
import { point } from "./pointer.js";
import { poll } from "./poll.js";
import { Preferences } from "./preferences.js";
import { drawSpeedKey } from "./scales.js";
import { watchSearch } from "./search.js";
import { Selection } from "./selection.js";
import { roomy, Stage } from "./stage.js";
import { Strip } from "./strip.js";

const map = byId("map");
const preferences = new Preferences();
const switchTheme = watchTheme(preferences, () => stage.refresh());
const layers = watchLayers(preferences, () => {
  stage.refresh();
  hurryView();
});
const camera = new Camera();
/** Exported for tests, and for a look from the browser's console. */
export const picture = new Picture(camera);
const stage = new Stage(picture, layers);
const pilot = new Pilot(picture);
const selection = new Selection(pilot);
const strip = new Strip();
const search = watchSearch((name) => selection.visit(name));

/** @param {string} text */
function notify(text) {
  setText(byId("notice"), text);
  byId("notice").hidden = text === "";
}

/** How many times longer to wait between requests: each one makes the workers look through all of their tracks. */
let leisure = 1;
/** Whether some track in view has no trail yet, which the server may have. */
let strangers = true;

const hurryView = poll(() => 500 * leisure, async () => {
  const { frame } = camera;
  const limit = Math.round(clamp((camera.width * camera.height) / 250, 1000, 4000));
  const wanted = [...layers].filter((l) => l === "plots" || l === "rejected" || (l === "trails" && strangers));
  const view = await getView(frame, camera.box(60), limit, wanted);
  if (frame !== camera.frame) return;
  const unknown = view.tracks.some((t) => !t.doubtful && !picture.tracks.has(t.name));
  strangers = unknown && !wanted.includes("trails") && view.tracks.length <= roomy;
  picture.take(view);
  strip.showLink(view.partial ? "partial" : "answering", picture.clock);
  const sampled = view.total > view.tracks.length;
  notify([
    view.partial ? "Some partitions did not answer, so tracks may be missing." : "",
    sampled ? `Showing ${whole(view.tracks.length)} of ${whole(view.total)} tracks here. Zoom in for all.` : "",
  ].join(" ").trim());
}, () => {
  strip.showLink("offline", picture.clock);
  notify("The server does not answer. Trying again…");
});

const hurryExtents = poll(() => (pilot.mode === "fitting" ? 3000 : 6000) * leisure, async () => pilot.survey(await getExtents()));

poll(() => 1000, async () => {
  const status = await getStatus();
  strip.show(status);
  leisure = clamp(status.tracks / 50_000, 1, 10);
  selection.inspector.model = status.model;
  stage.tiles.url = status.tiles.url;
  setText(byId("credit"), status.tiles.credit);
  const empty = status.tracks === 0 && status.measurements === 0 && !status.partial;
  if (byId("empty").hidden === empty) hurryExtents();
  byId("empty").hidden = !empty;
});

watchGestures(map, {
  pan: (right, down) => pilot.pan(right, down),
  zoom: (factor, left, top) => pilot.zoom(factor, left, top),
  tap: (left, top, reach) => selection.select(picture.trackAt(left, top, reach)?.state.name ?? ""),
  hover: (at) => point(stage, at),
});

function fit() {
  pilot.fit();
  hurryExtents();
}

const stride = 80; // pixels
bind([
  { keys: ["ArrowLeft"], run: () => pilot.pan(stride, 0) },
  { keys: ["ArrowRight"], run: () => pilot.pan(-stride, 0) },
  { keys: ["ArrowUp"], run: () => pilot.pan(0, stride) },
  { keys: ["ArrowDown"], run: () => pilot.pan(0, -stride) },
  { keys: ["+", "="], button: "zoom-in", run: () => pilot.zoom(2) },
  { keys: ["-", "_"], button: "zoom-out", run: () => pilot.zoom(0.5) },
  { keys: ["f"], button: "fit", run: fit },
  { keys: ["g"], button: "frame", run: () => pilot.switchFrame() },
  { keys: ["t"], button: "theme", run: switchTheme },
  { keys: ["?"], button: "help", run: () => /** @type {HTMLDialogElement} */ (byId("guide")).showModal() },
  { keys: ["/"], run: () => search.focus() },
  { keys: ["n"], run: () => selection.cycle(1) },
  { keys: ["p"], run: () => selection.cycle(-1) },
  { keys: ["c"], button: "follow", run: () => selection.toggleFollowing() },
  { keys: ["Escape"], button: "close", run: () => selection.select("") },
  ...[...byId("layers").querySelectorAll("button")].map((button, i) => ({ keys: [`${i + 1}`], run: () => button.click() })),
]);

function resize() {
  camera.width = Math.max(1, map.clientWidth);
  camera.height = Math.max(1, map.clientHeight);
  if (pilot.mode === "fitting") pilot.fit();
}

/** The view for which tracks were last asked. */
let asked = { x: 0, y: 0, unit: 0 };

/** @param {number} wall */
function frame(wall) {
  requestAnimationFrame(frame);
  pilot.steer(wall);
  if (camera.unit !== asked.unit || Math.hypot(camera.x - asked.x, camera.y - asked.y) > 40 * camera.unit) {
    asked = { x: camera.x, y: camera.y, unit: camera.unit };
    hurryView();
  }
  stage.draw(wall);
}

resize();
new ResizeObserver(resize).observe(map);
drawSpeedKey();
requestAnimationFrame(frame);
