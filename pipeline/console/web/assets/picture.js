// What is known of the traffic in view, in the camera's plane.

import { clamp } from "./camera.js";
import { SceneClock } from "./clock.js";
import { bandOf } from "./palette.js";

/** @import { Fix, Rejection, Site, TrackState, View } from "./api.js" */
/** @import { Camera } from "./camera.js" */

const trailPoints = 150;
/** Real milliseconds for which a track stays when its partition may be the one that did not answer. */
const grace = 10_000;
/** Real milliseconds for which a rejected measurement is shown. */
export const rejectionLife = 60_000;

export class Track {
  /** @type {Fix[]} oldest first; the last is the latest update */
  trail = [];
  /** Milliseconds between its updates. */
  interval = 2000;
  /** Where it was last drawn, in pixels. */
  left = NaN;
  top = NaN;
  /** The corner that its label last had. */
  corner = 0;
  /** When the server last spoke of it, as from performance.now. */
  heard = 0;
  speed = 0;
  band = 0;
  /** Plane units in a metre, where it is. */
  stretch = 1;

  /** @param {TrackState} state */
  constructor(state) {
    this.state = state;
  }

  get title() {
    return this.state.label || (this.state.number ? `#${this.state.number}` : this.state.name);
  }

  /** @type {(state: TrackState, camera: Camera) => void} */
  update(state, camera) {
    const before = this.trail.at(-1)?.[2] ?? -Infinity;
    // Two requests may answer out of order; a long step back is a recording that starts again.
    if (state.at[2] < before && before - state.at[2] < 3 * this.interval) return;
    if (state.at[2] < before || (state.trail && state.trail[0][2] < this.trail[0]?.[2])) this.trail = [];
    for (const [x, y, time] of [...(state.trail ?? []), state.at]) this.#extend([...camera.project(x, y), time]);
    this.state = state;
    this.speed = Math.hypot(...state.velocity);
    this.band = bandOf(this.speed);
    this.stretch = camera.stretch(this.trail[this.trail.length - 1][1]);
  }

  /** @param {Fix} fix */
  #extend(fix) {
    const gap = fix[2] - (this.trail.at(-1)?.[2] ?? NaN);
    if (gap <= 0) return;
    if (gap > 0) this.interval += (gap - this.interval) / 3;
    this.trail.push(fix);
    if (this.trail.length > trailPoints) {
      // Thin the older half, so that a trail reaches far back in bounded memory.
      this.trail = this.trail.filter((_, i) => i > trailPoints / 2 || i % 2 === 1);
    }
  }

  /**
   * Where it is at a time of the scene. It glides on only until an update is
   * overdue, so a silent track stops near where it was last heard.
   * @type {(time: number) => import("./camera.js").Point}
   */
  position(time) {
    const [x, y, then] = this.trail[this.trail.length - 1];
    const reach = (clamp(time - then, 0, Math.min(60_000, 2 * this.interval + 1000)) / 1000) * this.stretch;
    return [x + this.state.velocity[0] * reach, y + this.state.velocity[1] * reach];
  }
}

export class Picture {
  clock = new SceneClock();
  /** @type {Map<string, Track>} */
  tracks = new Map();
  /** @type {Fix[]} */
  plots = [];
  /** @type {Rejection[]} */
  rejected = [];
  /** @type {Site[]} in the frame's own coordinates */
  sites = [];
  /** The name of the selected track, or "". */
  selected = "";
  /** @type {Rejection[]} those of the selected track, in the frame's own coordinates */
  spikes = [];
  /** Counts the views taken. */
  version = 0;

  /** @param {Camera} camera */
  constructor(camera) {
    this.camera = camera;
  }

  clear() {
    this.tracks.clear();
    this.plots = [];
    this.rejected = [];
    this.sites = [];
  }

  /** @param {View} view */
  take(view) {
    const news = [];
    const gone = new Set(this.tracks.keys());
    for (const state of view.tracks) {
      if (gone.delete(state.name) && this.tracks.get(state.name)?.state.at[2] !== state.at[2]) news.push(state.at[2]);
      this.put(state);
    }
    gone.delete(this.selected); // it has requests of its own
    for (const [name, { heard }] of this.tracks) {
      if (gone.has(name) && !(view.partial && performance.now() - heard < grace)) this.tracks.delete(name);
    }
    this.clock.observe(view.now, news, view.tracks.map((state) => state.at[2]));

    /** @type {(fix: Fix) => Fix} */
    const project = ([x, y, time]) => [...this.camera.project(x, y), time];
    this.plots = view.plots.map(project);
    const oldest = this.clock.at(performance.now()) - rejectionLife * Math.max(1, this.clock.rate);
    this.rejected = view.rejected.filter((r) => r.at[2] > oldest).map((r) => ({ ...r, at: project(r.at) }));
    this.sites = view.sites;
    this.version++;
  }

  /** @param {TrackState} state */
  put(state) {
    const track = this.tracks.get(state.name) ?? new Track(state);
    track.update(state, this.camera);
    track.heard = performance.now();
    this.tracks.set(state.name, track);
    return track;
  }

  /** The tracks on the screen when it was last drawn. */
  visible() {
    return [...this.tracks.values()].filter((t) => this.camera.shows(t.left, t.top));
  }

  /** @type {(left: number, top: number, reach: number) => Track | undefined} */
  trackAt(left, top, reach) {
    return nearest(this.tracks.values(), reach, (t) => Math.hypot(t.left - left, t.top - top));
  }

  /** @type {(left: number, top: number, reach: number) => Rejection | undefined} */
  rejectionAt(left, top, reach) {
    return nearest(this.rejected, reach, ({ at }) => Math.hypot(this.camera.left(at[0]) - left, this.camera.top(at[1]) - top));
  }
}

/** @type {<T>(things: Iterable<T>, reach: number, distance: (thing: T) => number) => T | undefined} */
function nearest(things, reach, distance) {
  let best;
  for (const thing of things) {
    const d = distance(thing);
    if (d < reach) [best, reach] = [thing, d];
  }
  return best;
}
