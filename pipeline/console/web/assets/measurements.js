// Raw plots and rejected measurements, which fade with age.

import { rejectionLife } from "./picture.js";

/** @import { Scene } from "./stage.js" */

const shades = 6;

/**
 * Sorts things into paths by age, so that thousands cost a few calls.
 * @param {Scene} scene
 * @param {import("./api.js").Fix[]} fixes
 * @param {number} life real milliseconds for which one is shown
 * @param {(path: Path2D, left: number, top: number) => void} mark
 * @returns {{path: Path2D, fresh: number}[]} fresh is from 1 down towards 0
 */
function byAge({ camera, picture, time }, fixes, life, mark) {
  const paths = Array.from({ length: shades }, (_, i) => ({ path: new Path2D(), fresh: (1 - i / shades) ** 2 }));
  life *= Math.max(1, picture.clock.rate);
  for (const [x, y, then] of fixes) {
    const left = camera.left(x), top = camera.top(y);
    const shade = Math.floor(shades * Math.sqrt(Math.max(0, time - then) / life));
    if (shade < shades && camera.shows(left, top, 4)) mark(paths[shade].path, left, top);
  }
  return paths;
}

/** @param {Scene} scene */
export function drawPlots(scene) {
  const { pen, palette, picture, crowded } = scene;
  const size = crowded ? 1 : picture.plots.length > 300 ? 2 : 3;
  pen.fillStyle = palette.plot;
  for (const { path, fresh } of byAge(scene, picture.plots, 40_000, (p, x, y) => p.rect(x - size / 2, y - size / 2, size, size))) {
    pen.globalAlpha = (0.2 + 0.7 * fresh) * (crowded ? 0.5 : 1);
    pen.fill(path);
  }
}

/** @type {(arm: number) => (path: Path2D, left: number, top: number) => void} */
const cross = (arm) => (path, x, y) => {
  path.moveTo(x - arm, y - arm);
  path.lineTo(x + arm, y + arm);
  path.moveTo(x + arm, y - arm);
  path.lineTo(x - arm, y + arm);
};

/** @param {Scene} scene */
export function drawRejected(scene) {
  const { pen, palette, picture, crowded } = scene;
  pen.strokeStyle = palette.alarm;
  pen.lineWidth = crowded ? 1 : 1.25;
  for (const { path, fresh } of byAge(scene, picture.rejected.map((r) => r.at), rejectionLife, cross(crowded ? 1.5 : 2.5))) {
    pen.globalAlpha = 0.25 + 0.75 * fresh;
    pen.stroke(path);
  }
}

/**
 * Ties each rejected fix of the selected track to where it was expected.
 * @param {Scene} scene
 */
export function drawSpikes({ pen, camera, palette, picture }) {
  /** @type {(fix: import("./api.js").Fix) => import("./camera.js").Point} */
  const pixel = (fix) => {
    const [x, y] = camera.project(fix[0], fix[1]);
    return [camera.left(x), camera.top(y)];
  };
  const ties = new Path2D(), crosses = new Path2D();
  for (const { at, expected } of picture.spikes) {
    cross(3.5)(crosses, ...pixel(at));
    // A dashed line far longer than the screen is very slow to draw.
    if (!expected || !camera.shows(...pixel(at), 5000) || !camera.shows(...pixel(expected.at), 5000)) continue;
    ties.moveTo(...pixel(at));
    ties.lineTo(...pixel(expected.at));
  }
  Object.assign(pen, { strokeStyle: palette.alarm, lineWidth: 1.5, globalAlpha: 1 });
  pen.stroke(crosses);
  Object.assign(pen, { lineWidth: 1, globalAlpha: 0.6 });
  pen.setLineDash([2, 4]);
  pen.stroke(ties);
  pen.setLineDash([]);
}
