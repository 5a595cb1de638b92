// Radar sites, with their range rings and a scale of bearings.

import { radians } from "./camera.js";
import { length, roundStep } from "./format.js";

/** @import { Site } from "./api.js" */
/** @import { Camera, Point } from "./camera.js" */
/** @import { Palette } from "./palette.js" */

const meanRadius = 6371009; // metres; a ring is a guide, so a sphere will do

/** @type {(pen: CanvasRenderingContext2D, camera: Camera, palette: Palette, sites: Site[]) => void} */
export function drawRadars(pen, camera, palette, sites) {
  pen.strokeStyle = pen.fillStyle = palette.radar;
  pen.font = `10px ${palette.mono}`;
  pen.lineWidth = 1;
  for (const site of sites) {
    const [x, y] = camera.project(site.x, site.y);
    const pixel = camera.unit / camera.stretch(y); // metres
    const range = Math.min(site.range ?? 3 * roundStep(80 * pixel), camera.geodetic ? 3e6 : Infinity);
    const at = locator(camera, site);
    if (range > 12 * pixel) drawRings(pen, at, range, pixel, site.range !== undefined);
    if (site.range && range > 130 * pixel) drawBearings(pen, at, range, pixel);
    drawSite(pen, site.name, camera.left(x), camera.top(y));
  }
  pen.globalAlpha = 1;
}

/** @typedef {(metres: number, bearing: number) => Point} Locator gives the pixel of a place seen from a site */

/** @type {(camera: Camera, site: Site) => Locator} */
function locator(camera, site) {
  const [x0] = camera.project(site.x, site.y);
  const sinLat = Math.sin(site.y * radians), cosLat = Math.cos(site.y * radians);
  return (metres, bearing) => {
    const sin = Math.sin(bearing * radians), cos = Math.cos(bearing * radians);
    let [dx, y] = [metres * sin, site.y + metres * cos];
    if (camera.geodetic) {
      const arc = metres / meanRadius;
      const lat = Math.asin(sinLat * Math.cos(arc) + cosLat * Math.sin(arc) * cos);
      const lon = Math.atan2(sin * Math.sin(arc) * cosLat, Math.cos(arc) - sinLat * Math.sin(lat));
      [dx, y] = camera.project(lon / radians, lat / radians);
    }
    return [camera.left(x0) + dx / camera.unit, camera.top(y)];
  };
}

/** @type {(pen: CanvasRenderingContext2D, at: Locator, range: number, pixel: number, edged: boolean) => void} */
function drawRings(pen, at, range, pixel, edged) {
  const step = roundStep(Math.max(80 * pixel, range / 30));
  pen.textAlign = "left";
  for (let metres = range; metres > step / 2; metres = step * Math.floor(metres / step - 0.3)) {
    pen.beginPath();
    for (let bearing = 0; bearing <= 360; bearing++) pen.lineTo(...at(metres, bearing));
    const edge = edged && metres === range;
    if (edge) {
      pen.globalAlpha = 0.045;
      pen.fill();
    }
    pen.globalAlpha = edge ? 0.6 : 0.22;
    pen.stroke();
    if (metres > 60 * pixel) {
      const [left, top] = at(metres, 0);
      pen.globalAlpha = 0.9;
      pen.fillText(length(metres), left + 5, top + 13);
    }
  }
}

/** @type {(pen: CanvasRenderingContext2D, at: Locator, range: number, pixel: number) => void} */
function drawBearings(pen, at, range, pixel) {
  pen.beginPath();
  for (let bearing = 0; bearing < 360; bearing += 2) {
    pen.moveTo(...at(range, bearing));
    pen.lineTo(...at(range + (bearing % 30 === 0 ? 9 : bearing % 10 === 0 ? 6 : 3) * pixel, bearing));
  }
  pen.globalAlpha = 0.55;
  pen.stroke();
  pen.globalAlpha = 0.9;
  pen.textAlign = "center";
  for (let bearing = 30; bearing < 360; bearing += 30) {
    const [left, top] = at(range + (bearing === 180 ? 17 : 23) * pixel, bearing);
    pen.fillText(String(bearing).padStart(3, "0"), left, top + 3.5);
  }
}

/** @type {(pen: CanvasRenderingContext2D, name: string, left: number, top: number) => void} */
function drawSite(pen, name, left, top) {
  pen.globalAlpha = 1;
  pen.beginPath();
  pen.arc(left, top, 5.5, 0, 2 * Math.PI);
  for (const [dx, dy] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
    pen.moveTo(left + 3 * dx, top + 3 * dy);
    pen.lineTo(left + 9 * dx, top + 9 * dy);
  }
  pen.stroke();
  pen.textAlign = "center";
  pen.fillText(name, left, top + 22);
}
