// Draws the map: a backdrop that changes only with the view, and the traffic over it.

import { clamp } from "./camera.js";
import { blankCanvas, byId } from "./dom.js";
import { drawGraticule } from "./graticule.js";
import { drawLabels } from "./labels.js";
import { drawPlots, drawRejected, drawSpikes } from "./measurements.js";
import { readPalette } from "./palette.js";
import { drawRadars } from "./radars.js";
import { drawScale } from "./scales.js";
import { Tiles } from "./tiles.js";
import { drawBrackets, drawEllipses, drawSymbols, drawTrails } from "./tracks.js";

/** @import { Camera } from "./camera.js" */
/** @import { Picture, Track } from "./picture.js" */

/**
 * What the painters of one frame share.
 * @typedef {object} Scene
 * @property {CanvasRenderingContext2D} pen
 * @property {Camera} camera
 * @property {import("./palette.js").Palette} palette
 * @property {Picture} picture
 * @property {number} time on the scene's clock
 * @property {boolean} crowded there are too many tracks for fine detail
 */

/** The most tracks in view that still get trails, ellipses and labels. */
export const roomy = 700;

const stillness = matchMedia("(prefers-reduced-motion: reduce)");

export class Stage {
  palette = readPalette();
  tiles = new Tiles(() => this.refresh());
  /** @type {Track | undefined} the one under the pointer */
  hovered;
  #backdrop = "";
  #traffic = "";
  #nextFrame = 0;

  /**
   * @param {Picture} picture
   * @param {Set<import("./layers.js").Layer>} layers
   */
  constructor(picture, layers) {
    this.picture = picture;
    this.camera = picture.camera;
    this.layers = layers;
  }

  /** Draws everything afresh at the next frame. */
  refresh() {
    this.palette = readPalette();
    this.#backdrop = this.#traffic = "";
  }

  /** @param {number} wall as from performance.now */
  draw(wall) {
    const { camera, picture } = this;
    const backdrop = camera.key + JSON.stringify(picture.sites);
    if (backdrop !== this.#backdrop) this.#drawBackdrop();
    this.#backdrop = backdrop;

    const traffic = [camera.key, picture.version, picture.selected, this.hovered?.state.name].join();
    if (traffic === this.#traffic && (wall < this.#nextFrame || stillness.matches)) return;
    this.#traffic = traffic;
    const began = performance.now();
    const fastest = this.#drawTraffic(picture.clock.at(wall)) * picture.clock.rate;
    // Left open all day, the map should cost little: the next frame comes when
    // something has moved a quarter of a pixel, and drawing gets a fifth of the time.
    this.#nextFrame = wall + Math.max(clamp(250 / fastest, 15, 250), 5 * (performance.now() - began));
  }

  #drawBackdrop() {
    const { camera, palette, layers } = this;
    const pen = blankCanvas(byId("backdrop"), camera);
    const tiled = layers.has("tiles") && camera.geodetic && this.tiles.url !== "";
    if (tiled) this.tiles.draw(pen, camera, palette.dark);
    else this.tiles.stop();
    byId("credit").hidden = !tiled;
    drawGraticule(pen, camera, palette);
    if (layers.has("radars")) drawRadars(pen, camera, palette, this.picture.sites);
    drawScale(camera);
  }

  /** @type {(time: number) => number} returns the fastest track's pixels a second */
  #drawTraffic(time) {
    const { camera, picture, layers } = this;
    let fastest = 0;
    for (const track of picture.tracks.values()) {
      const [x, y] = track.position(time);
      track.left = camera.left(x);
      track.top = camera.top(y);
      fastest = Math.max(fastest, (track.speed * track.stretch) / camera.unit);
    }
    const tracks = [...picture.tracks.values()], crowded = tracks.length > roomy;
    const sure = crowded ? [] : tracks.filter((t) => !t.state.doubtful);
    const selected = tracks.filter((t) => t.state.name === picture.selected);
    const picked = tracks.filter((t) => t === selected[0] || t === this.hovered);
    const scene = { pen: blankCanvas(byId("traffic"), camera), camera, palette: this.palette, picture, time, crowded };

    if (layers.has("plots")) drawPlots(scene);
    if (layers.has("trails")) drawTrails(scene, sure);
    drawTrails(scene, selected, true);
    if (layers.has("ellipses")) drawEllipses(scene, [...new Set([...sure, ...selected])]);
    if (layers.has("rejected")) drawRejected(scene);
    if (layers.has("rejected") && selected.length > 0) drawSpikes(scene);
    drawSymbols(scene, tracks, crowded ? 3.2 : tracks.length > roomy / 3 ? 5 : 6);
    drawSymbols(scene, selected, 7);
    for (const track of picked) drawBrackets(scene, track, track === selected[0] ? 1 : 0.35);
    drawLabels(scene, tracks, picked, layers.has("labels") && !crowded);
    return fastest;
  }
}
