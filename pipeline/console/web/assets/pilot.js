// Steers the camera: it keeps all tracks in view until the user takes over, and
// follows the selected track when asked to.

import { byId } from "./dom.js";

/** @import { Extent, Frame } from "./api.js" */

export class Pilot {
  /** @type {"fitting" | "following" | "free"} */
  mode = "fitting";
  /** @type {Extent[]} */
  #extents = [];
  #fitted = false;

  /** @param {import("./picture.js").Picture} picture */
  constructor(picture) {
    this.picture = picture;
    this.camera = picture.camera;
  }

  /** @param {Pilot["mode"]} mode */
  setMode(mode) {
    this.mode = mode;
    byId("follow").ariaPressed = String(mode === "following");
  }

  /** @param {Extent[]} extents */
  survey(extents) {
    this.#extents = extents;
    byId("frame").hidden = !extents.some((e) => e.frame !== this.camera.frame);
    if (this.mode !== "fitting" || extents.length === 0) return;
    const extent = extents.find((e) => this.#fitted && e.frame === this.camera.frame) ?? extents[0];
    const { camera } = this, reframed = this.setFrame(extent.frame);
    const [x, y, unit] = camera.framing(extent.box);
    // A view that twitched after every track would be hard to watch, so a
    // near miss stays, and a new view leaves the traffic room to grow.
    const off = Math.max(Math.abs(camera.left(x) / camera.width - 0.5), Math.abs(camera.top(y) / camera.height - 0.5));
    if (!this.#fitted || reframed || unit < camera.unit / 3) camera.look(x, y, unit);
    else if (unit / camera.unit + 2 * off > 1.15) camera.look(x, y, 1.25 * unit);
    this.#fitted = true;
  }

  fit() {
    const current = this.#extents.filter((e) => e.frame === this.camera.frame);
    const others = this.#extents.filter((e) => !current.includes(e));
    this.setMode("fitting");
    this.#fitted = false;
    this.survey([...current, ...others]);
  }

  switchFrame() {
    const other = this.#extents.find((e) => e.frame !== this.camera.frame);
    if (other && this.setFrame(other.frame)) this.fit();
  }

  /** @type {(frame: Frame) => boolean} reports whether that was a change */
  setFrame(frame) {
    if (frame === this.camera.frame) return false;
    this.camera.frame = frame;
    this.picture.clear();
    byId("layers").querySelector("[data-layer=tiles]")?.toggleAttribute("disabled", frame === "flat");
    return true;
  }

  /** @type {(right: number, down: number) => void} */
  pan(right, down) {
    this.setMode("free");
    this.camera.pan(right, down);
  }

  /**
   * @param {number} factor
   * @param {number} [left] with top, the pixel that stays put; default the centre
   * @param {number} [top]
   */
  zoom(factor, left, top) {
    if (this.mode === "fitting") this.setMode("free");
    this.camera.zoom(factor, left, top);
  }

  /** @param {number} wall as from performance.now */
  steer(wall) {
    const { camera, picture } = this, track = picture.tracks.get(picture.selected);
    if (this.mode !== "following" || !track) return;
    // The centre is that of what the inspector leaves uncovered.
    const { offsetWidth, offsetHeight } = byId("inspector"), sheet = offsetWidth >= camera.width;
    const [x, y] = track.position(picture.clock.at(wall));
    const right = (camera.width - (sheet ? 0 : offsetWidth)) / 2 - camera.left(x);
    const down = (camera.height - (sheet ? offsetHeight : 0)) / 2 - camera.top(y);
    if (Math.hypot(right, down) > 0.25) camera.pan(right, down);
  }
}
