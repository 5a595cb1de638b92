// Names beside the tracks, wherever there is room for them.

import { rough, whole } from "./format.js";

/** @import { Track } from "./picture.js" */
/** @import { Scene } from "./stage.js" */

const cell = 6; // pixels
const letter = 6.3; // the width of one, in pixels
const longest = 20; // letters
const areaEach = 13_000; // square pixels of map for each label, so that they never carpet it
const corners = [[1, -1], [1, 1], [-1, -1], [-1, 1]];

/** Which parts of the screen are taken. */
class Room {
  /** @param {{width: number, height: number}} size */
  constructor({ width, height }) {
    this.columns = Math.ceil(width / cell);
    this.rows = Math.ceil(height / cell);
    this.taken = new Uint8Array(this.columns * this.rows);
  }

  /** @type {(left: number, top: number, width: number, height: number, force?: boolean) => boolean} */
  take(left, top, width, height, force = false) {
    const x0 = Math.floor(left / cell), x1 = Math.ceil((left + width) / cell);
    const y0 = Math.floor(top / cell), y1 = Math.ceil((top + height) / cell);
    if (x0 < 0 || y0 < 0 || x1 > this.columns || y1 > this.rows) return false;
    for (let y = y0; y < y1 && !force; y++) {
      for (let x = x0; x < x1; x++) if (this.taken[y * this.columns + x]) return false;
    }
    for (let y = y0; y < y1; y++) this.taken.fill(1, y * this.columns + x0, y * this.columns + x1);
    return true;
  }
}

/**
 * @param {Scene} scene
 * @param {Track[]} tracks all that are drawn
 * @param {Track[]} picked named whatever is in the way
 * @param {boolean} others whether to name any others
 */
export function drawLabels(scene, tracks, picked, others) {
  const room = new Room(scene.camera);
  room.take(0, 0, scene.camera.width, 18, true); // the graticule's names
  const sure = others ? tracks.filter((t) => !t.state.doubtful) : [];
  for (const { left, top } of sure) room.take(left - 3, top - 3, 6, 6, true);
  for (const track of picked) drawLabel(scene, room, track, true);
  // The order is steady, so that labels do not flicker as they compete.
  const rest = sure.filter((t) => !picked.includes(t)).sort((a, b) => b.band - a.band || (a.state.name < b.state.name ? -1 : 1));
  let spare = Math.min(150, (scene.camera.width * scene.camera.height) / areaEach);
  for (const track of rest) if (drawLabel(scene, room, track, false) && --spare <= 0) break;
}

/** @type {(scene: Scene, room: Room, track: Track, picked: boolean) => boolean} */
function drawLabel({ pen, palette }, room, track, picked) {
  const { title, speed, state } = track;
  const name = title.length > longest ? `${title.slice(0, longest - 1)}…` : title;
  const figures = picked || track.band >= 3 ? `${picked ? rough(speed) : whole(speed)} m/s${state.alt === undefined || !picked ? "" : `  ${whole(state.alt)} m`}` : "";
  const width = Math.max(name.length * letter, figures.length * 0.9 * letter), height = figures ? 22 : 10;
  const gap = picked ? 19 : 12;
  // A label keeps its corner until that lies astern, on the trail.
  const [east, north] = state.velocity, ahead = corners.map(([right, down]) => right * east - down * north);
  if (track.band > 0 && ahead[track.corner] < -0.7 * speed) track.corner = ahead.indexOf(Math.max(...ahead));
  for (let i = 0; i < corners.length; i++) {
    const corner = (track.corner + i) % corners.length, [right, down] = corners[corner];
    const left = track.left + (right > 0 ? gap : -gap - width), top = track.top + (down > 0 ? 4 : -4 - height);
    if (!room.take(left, top, width, height, picked)) continue;
    track.corner = corner;
    if (!picked) {
      // In a crowd, only a leader tells whose label it is.
      Object.assign(pen, { strokeStyle: palette.faint, lineWidth: 1, globalAlpha: 0.8 });
      pen.beginPath();
      pen.moveTo(track.left + 5 * right, track.top + 4 * down);
      pen.lineTo(track.left + (gap - 2) * right, track.top + 8 * down);
      pen.stroke();
    }
    /** @type {(text: string, size: number, colour: string, below: number) => void} */
    const write = (text, size, colour, below) => {
      const x = right > 0 ? left : left + width;
      pen.font = `${size}px ${palette.mono}`;
      pen.fillStyle = colour;
      pen.strokeText(text, x, top + below);
      pen.fillText(text, x, top + below);
    };
    Object.assign(pen, { textAlign: right > 0 ? "left" : "right", strokeStyle: palette.ground, lineWidth: 3, lineJoin: "round", globalAlpha: 1 });
    write(name, 10.5, picked || figures ? palette.text : palette.soft, 9);
    if (figures) write(figures, 9.5, palette.soft, 21);
    return true;
  }
  return false;
}
