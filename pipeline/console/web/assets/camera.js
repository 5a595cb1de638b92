// Where the map looks. Everything is drawn in one plane, with y up: metres for
// a flat scene, and Web Mercator, as map tiles are, for a geodetic one.

/** @import { Box, Frame } from "./api.js" */
/** @typedef {[x: number, y: number]} Point */

export const earthRadius = 6378137;
export const equator = 2 * Math.PI * earthRadius;
export const radians = Math.PI / 180;

// Mercator has no poles: what lies nearer to one than this is drawn at this latitude.
const lastLatitude = 89.9;
const finest = 0.01; // plane units in a pixel

/** @type {(v: number, low: number, high: number) => number} */
export const clamp = (v, low, high) => Math.min(high, Math.max(low, v));

/** @type {(v: number, period: number) => number} v, brought within half a period of zero */
export const wrap = (v, period) => v - period * Math.round(v / period);

export class Camera {
  /** @type {Frame} */
  frame = "geodetic";
  x = 0;
  y = 3e6;
  /** Plane units in a CSS pixel. */
  unit = 30_000;
  width = 1;
  height = 1;

  get geodetic() {
    return this.frame === "geodetic";
  }

  /** Changes whenever the view does. */
  get key() {
    return [this.frame, this.x, this.y, this.unit, this.width, this.height].join();
  }

  /** @type {(x: number, y: number) => Point} from the frame's coordinates to the plane */
  project(x, y) {
    if (!this.geodetic) return [x, y];
    return [earthRadius * x * radians, earthRadius * Math.asinh(Math.tan(clamp(y, -lastLatitude, lastLatitude) * radians))];
  }

  /** @type {(x: number, y: number) => Point} */
  unproject(x, y) {
    if (!this.geodetic) return [x, y];
    return [wrap(x / earthRadius / radians, 360), Math.atan(Math.sinh(y / earthRadius)) / radians];
  }

  /** @type {(y: number) => number} plane units in a metre */
  stretch(y) {
    return this.geodetic ? Math.cosh(y / earthRadius) : 1;
  }

  /** @type {(dx: number) => number} a step east in the plane, the short way round */
  shortest(dx) {
    return this.geodetic ? wrap(dx, equator) : dx;
  }

  /** @type {(x: number) => number} from the plane to pixels */
  left(x) {
    return this.width / 2 + this.shortest(x - this.x) / this.unit;
  }

  /** @type {(y: number) => number} */
  top(y) {
    return this.height / 2 - (y - this.y) / this.unit;
  }

  /** @type {(left: number, top: number) => Point} from pixels to the plane */
  under(left, top) {
    return [this.x + (left - this.width / 2) * this.unit, this.y - (top - this.height / 2) * this.unit];
  }

  /** @type {(left: number, top: number, margin?: number) => boolean} */
  shows(left, top, margin = 0) {
    return left >= -margin && top >= -margin && left <= this.width + margin && top <= this.height + margin;
  }

  /** @type {(margin: number) => Box} what is in view, and this many pixels more */
  box(margin) {
    const [west, south] = this.unproject(...this.under(-margin, this.height + margin));
    const [east, north] = this.unproject(...this.under(this.width + margin, -margin));
    if (!this.geodetic) return [west, south, east, north];
    const all = (this.width + 2 * margin) * this.unit >= equator;
    return [all ? -180 : west, south < -lastLatitude ? -90 : south, all ? 180 : east, north > lastLatitude ? 90 : north];
  }

  /** @type {(x: number, y: number, unit?: number) => void} */
  look(x, y, unit = this.unit) {
    this.unit = clamp(unit, finest, this.geodetic ? equator / Math.min(this.width, this.height) : 1e8);
    this.x = this.shortest(x);
    this.y = this.geodetic ? clamp(y, -1.2 * equator, 1.2 * equator) : y;
  }

  /** @type {(right: number, down: number) => void} moves the picture, in pixels */
  pan(right, down) {
    this.look(this.x - right * this.unit, this.y + down * this.unit);
  }

  /** @type {(factor: number, left?: number, top?: number) => void} magnifies about a pixel */
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const [x, y] = this.under(left, top);
    this.look(x, y, this.unit / factor);
    this.pan(left - this.width / 2, top - this.height / 2);
  }

  /** @type {(box: Box) => [x: number, y: number, unit: number]} the view that holds a box */
  framing([west, south, east, north]) {
    const [x0, y0] = this.project(west, south);
    const [x1, y1] = this.project(east < west ? east + 360 : east, north);
    const y = (y0 + y1) / 2;
    const least = 400 * this.stretch(y); // a lone track still gets some surroundings
    const unit = Math.max((x1 - x0) / Math.max(100, this.width - 40), Math.max(least, y1 - y0) / Math.max(100, this.height - 110));
    return [(x0 + x1) / 2, y - 14 * unit, unit];
  }
}
