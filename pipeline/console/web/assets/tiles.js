// Map tiles. Nothing here runs until the user turns them on.

import { clamp, equator } from "./camera.js";

const tileSize = 256;
const deepest = 19;
const kept = 400;
const settle = 200; // ms for which the view must rest before its tiles are fetched

export class Tiles {
  /** An address with {z}, {x} and {y} in it. */
  url = "";
  /** @type {Map<string, HTMLImageElement>} in order of last use */
  #images = new Map();
  /** @type {string[]} */
  #wanted = [];
  #timer = 0;

  /** @param {() => void} loaded */
  constructor(loaded) {
    this.loaded = loaded;
  }

  /** @type {(pen: CanvasRenderingContext2D, camera: import("./camera.js").Camera, dark: boolean) => void} */
  draw(pen, camera, dark) {
    const z = clamp(Math.round(Math.log2(equator / tileSize / camera.unit)), 0, deepest);
    const n = 2 ** z, side = equator / n / camera.unit;
    const [west, north] = camera.under(0, 0);
    const left = (west + equator / 2) / camera.unit, top = (equator / 2 - north) / camera.unit;
    this.#wanted = [];
    pen.save();
    // Subdued, so that the tracks stay the brightest thing.
    pen.filter = dark ? "invert(1) hue-rotate(180deg) saturate(.35)" : "saturate(.45)";
    pen.globalAlpha = dark ? 0.45 : 0.6;
    for (let y = Math.max(0, Math.floor(top / side)); y < n && y * side < top + camera.height; y++) {
      for (let x = Math.floor(left / side); x * side < left + camera.width; x++) {
        const [x0, x1] = [x, x + 1].map((v) => Math.round(v * side - left));
        const [y0, y1] = [y, y + 1].map((v) => Math.round(v * side - top));
        this.#drawTile(pen, z, ((x % n) + n) % n, y, [x0, y0, x1 - x0, y1 - y0]);
      }
    }
    pen.restore();
    if (this.#wanted.length > 0) this.#timer ||= setTimeout(() => this.#fetch(), settle);
  }

  /** Forgets the tiles that were about to be fetched. */
  stop() {
    this.#wanted = [];
  }

  /**
   * Draws a tile, or until it has come, its part of a coarser one.
   * @type {(pen: CanvasRenderingContext2D, z: number, x: number, y: number, to: [number, number, number, number]) => void}
   */
  #drawTile(pen, z, x, y, to) {
    for (let up = 0; up <= Math.min(z, 4); up++) {
      const url = this.url.replace("{z}", `${z - up}`).replace("{x}", `${x >> up}`).replace("{y}", `${y >> up}`);
      const image = this.#images.get(url);
      if (!image && up === 0) this.#wanted.push(url);
      if (!image?.complete || !image.naturalWidth) continue;
      this.#images.delete(url);
      this.#images.set(url, image);
      const part = image.naturalWidth / 2 ** up;
      pen.drawImage(image, (x % 2 ** up) * part, (y % 2 ** up) * part, part, part, ...to);
      return;
    }
  }

  #fetch() {
    this.#timer = 0;
    for (const url of this.#wanted.splice(0)) {
      this.#images.set(url, Object.assign(new Image(), { referrerPolicy: "origin", onload: this.loaded, src: url }));
    }
    for (const url of [...this.#images.keys()].slice(0, -kept)) this.#images.delete(url);
  }
}
