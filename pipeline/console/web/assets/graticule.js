// Lines of latitude and longitude, or of x and y, named along the edges.

import { earthRadius, radians, wrap } from "./camera.js";
import { angle, length, roundStep } from "./format.js";

/** @import { Camera } from "./camera.js" */
/** @typedef {{at: number, name: string}} Line at is in pixels */

const spacing = 120; // pixels, at least

/** @type {(pen: CanvasRenderingContext2D, camera: Camera, palette: import("./palette.js").Palette) => void} */
export function drawGraticule(pen, camera, palette) {
  const columns = meridians(camera), rows = parallels(camera);
  pen.fillStyle = palette.grid;
  for (const { at } of columns) pen.fillRect(Math.round(at), 0, 1, camera.height);
  for (const { at } of rows) pen.fillRect(0, Math.round(at), camera.width, 1);

  pen.fillStyle = palette.faint;
  pen.font = `10px ${palette.mono}`;
  pen.textAlign = "left";
  for (const { at, name } of columns) {
    pen.fillRect(Math.round(at), 0, 1, 6);
    if (at + 5 + pen.measureText(name).width < camera.width) pen.fillText(name, at + 5, 15);
  }
  pen.textAlign = "right";
  for (const { at, name } of rows.filter((row) => row.at > 40 && row.at < camera.height - 56)) {
    pen.fillRect(camera.width - 6, Math.round(at), 6, 1);
    pen.fillText(name, camera.width - 14, at - 5);
  }
}

/** @type {(from: number, to: number, step: number) => number[]} */
function multiples(from, to, step) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** @type {(metres: number) => number} a round number of degrees that spans as much of the equator */
function degreeStep(metres) {
  const least = metres / earthRadius / radians;
  return least > 10 ? ([15, 30, 45].find((step) => step >= least) ?? 90) : roundStep(least);
}

/** @type {(step: number) => number} */
const decimals = (step) => Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));

/** @type {(camera: Camera) => Line[]} */
function meridians(camera) {
  const [west] = camera.under(0, 0), [east] = camera.under(camera.width, 0);
  const per = camera.geodetic ? earthRadius * radians : 1;
  const step = (camera.geodetic ? degreeStep : roundStep)(spacing * camera.unit);
  return multiples(west / per, east / per, step).map((v) => ({
    at: (v * per - west) / camera.unit,
    name: camera.geodetic ? angle(wrap(v, 360), "EW", decimals(step)) : length(v),
  }));
}

/** @type {(camera: Camera) => Line[]} */
function parallels(camera) {
  const [, south, , north] = camera.box(0);
  const step = (camera.geodetic ? degreeStep : roundStep)((spacing * camera.unit) / camera.stretch(camera.y));
  return multiples(south, north, step).map((v) => ({
    at: camera.top(camera.project(0, v)[1]),
    name: camera.geodetic ? angle(v, "NS", decimals(step)) : length(v),
  }));
}
