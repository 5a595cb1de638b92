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
  const size = crowded ? 1 : 2;
  pen.fillStyle = palette.plot;
  for (const { path, fresh } of byAge(scene, picture.plots, 40_000, (p, x, y) => p.rect(x - size / 2, y - size / 2, size, size))) {
    pen.globalAlpha = (0.14 + 0.76 * fresh) * (crowded ? 0.5 : 1);
    pen.fill(path);
  }
}

/** @param {Scene} scene */
export function drawRejected(scene) {
  const { pen, palette, picture, crowded } = scene;
  const arm = crowded ? 1.5 : 2.5;
  /** @type {(path: Path2D, x: number, y: number) => void} */
  const cross = (path, x, y) => {
    path.moveTo(x - arm, y - arm);
    path.lineTo(x + arm, y + arm);
    path.moveTo(x + arm, y - arm);
    path.lineTo(x - arm, y + arm);
  };
  pen.strokeStyle = palette.alarm;
  pen.lineWidth = crowded ? 1 : 1.25;
  for (const { path, fresh } of byAge(scene, picture.rejected.map((r) => r.at), rejectionLife, cross)) {
    pen.globalAlpha = 0.25 + 0.75 * fresh;
    pen.stroke(path);
  }
}
