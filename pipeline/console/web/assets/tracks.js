// Tracks: their trails, ellipses and symbols.

/** @import { Track } from "./picture.js" */
/** @import { Scene } from "./stage.js" */

const ellipse95 = Math.sqrt(5.991); // standard deviations that hold 95% in two dimensions
const trailLife = 120_000; // real milliseconds
const trailShades = 6;

/**
 * Gathers one path for each colour, since a canvas is slow to change colour.
 * @type {(scene: Scene, tracks: Track[], add: (path: Path2D, track: Track) => void, paint: (path: Path2D) => void) => void}
 */
function inColours({ pen, palette }, tracks, add, paint) {
  const paths = palette.speeds.map(() => new Path2D());
  for (const track of tracks) add(paths[track.band], track);
  paths.forEach((path, band) => {
    pen.fillStyle = pen.strokeStyle = palette.speeds[band];
    paint(path);
  });
}

/** @type {(scene: Scene, tracks: Track[], bold?: boolean) => void} */
export function drawTrails({ pen, camera, palette, picture }, tracks, bold = false) {
  const life = trailLife * Math.max(1, picture.clock.rate) * (bold ? 5 : 1);
  const paths = Array.from({ length: trailShades * palette.speeds.length }, () => new Path2D());
  for (const { trail, band, left, top, stretch, speed } of tracks) {
    const newest = trail[trail.length - 1][2];
    const span = Math.min(life, newest - trail[0][2] + 1);
    let x = left, y = top, later = newest, shade = -1;
    for (let i = trail.length - 1; i >= 0 && newest - trail[i][2] < span; i--) {
      const x1 = camera.left(trail[i][0]), y1 = camera.top(trail[i][1]), step = Math.hypot(x1 - x, y1 - y);
      if (step < 2) continue;
      // A track that was reset did not travel the jump.
      if ((step * camera.unit) / stretch > (3 * speed + 50) * ((later - trail[i][2]) / 1000 + 5) && shade >= 0) break;
      const next = Math.floor((trailShades * (newest - trail[i][2])) / span);
      const path = paths[band * trailShades + next];
      if (next !== shade) path.moveTo(x, y);
      path.lineTo(x1, y1);
      [x, y, later, shade] = [x1, y1, trail[i][2], next];
    }
  }
  pen.lineWidth = bold ? 2 : 1.25;
  pen.lineJoin = "round";
  paths.forEach((path, i) => {
    pen.strokeStyle = palette.speeds[Math.floor(i / trailShades)];
    pen.globalAlpha = (bold ? 1 : 0.7) * (1 - (i % trailShades) / (trailShades + 0.3));
    pen.stroke(path);
  });
}

/** @type {(scene: Scene, tracks: Track[]) => void} */
export function drawEllipses(scene, tracks) {
  const { pen, camera } = scene;
  pen.lineWidth = 1;
  inColours(scene, tracks, (path, { state: { ellipse: [ee, en, nn] }, left, top, stretch }) => {
    const mean = (ee + nn) / 2, spread = Math.hypot((ee - nn) / 2, en), scale = (ellipse95 * stretch) / camera.unit;
    const major = scale * Math.sqrt(mean + spread), minor = scale * Math.sqrt(Math.max(0, mean - spread));
    if (!(major > 4 && major < 4000)) return; // hidden by the symbol, or larger than any screen
    const tilt = -Math.atan2(2 * en, ee - nn) / 2;
    path.moveTo(left + major * Math.cos(tilt), top + major * Math.sin(tilt));
    path.ellipse(left, top, major, minor, tilt, 0, 2 * Math.PI);
  }, (path) => {
    pen.globalAlpha = 0.09;
    pen.fill(path);
    pen.globalAlpha = 0.55;
    pen.stroke(path);
  });
}

/** @type {(path: Path2D, left: number, top: number, radius: number) => void} */
function disc(path, left, top, radius) {
  path.moveTo(left + radius, top);
  path.arc(left, top, radius, 0, 2 * Math.PI);
}

/** @type {(size: number) => (path: Path2D, track: Track) => void} a dart along its course, or a disc if it stands still */
const symbol = (size) => (path, { left, top, speed, band, state: { velocity } }) => {
  if (band === 0) return disc(path, left, top, 0.5 * size);
  const reach = band < 3 ? 0.85 * size : size;
  const x = (reach * velocity[0]) / speed, y = (-reach * velocity[1]) / speed;
  path.moveTo(left + 1.15 * x, top + 1.15 * y);
  path.lineTo(left - 0.8 * x - 0.7 * y, top - 0.8 * y + 0.7 * x);
  path.lineTo(left - 0.4 * x, top - 0.4 * y);
  path.lineTo(left - 0.8 * x + 0.7 * y, top - 0.8 * y - 0.7 * x);
  path.lineTo(left + 1.15 * x, top + 1.15 * y); // closePath takes time in proportion to the whole path
};

/** @type {(scene: Scene, tracks: Track[], size: number) => void} size is in pixels, from the centre to the tip */
export function drawSymbols(scene, tracks, size) {
  const { pen, palette } = scene;
  const unsure = new Path2D();
  for (const { left, top } of tracks.filter((t) => t.state.doubtful)) disc(unsure, left, top, 0.4 * size);
  pen.globalAlpha = 0.8;
  pen.lineWidth = 1;
  pen.strokeStyle = palette.faint;
  pen.stroke(unsure);

  pen.globalAlpha = 1;
  pen.lineJoin = "round";
  inColours(scene, tracks.filter((t) => t.state.status === "confirmed"), symbol(size), (path) => pen.fill(path));
  pen.lineWidth = size > 4 ? 1.25 : 0.75;
  inColours(scene, tracks.filter((t) => t.state.status !== "confirmed" && !t.state.doubtful), symbol(size), (path) => pen.stroke(path));
}

/** @type {(scene: Scene, track: Track, alpha: number) => void} four corners about a track */
export function drawBrackets({ pen, palette }, { left, top }, alpha) {
  pen.beginPath();
  for (const [x, y] of [[1, 1], [1, -1], [-1, 1], [-1, -1]]) {
    pen.moveTo(left + 13 * x, top + 7 * y);
    pen.lineTo(left + 13 * x, top + 13 * y);
    pen.lineTo(left + 7 * x, top + 13 * y);
  }
  pen.globalAlpha = alpha;
  pen.lineWidth = 1.5;
  pen.strokeStyle = palette.text;
  pen.stroke();
}
