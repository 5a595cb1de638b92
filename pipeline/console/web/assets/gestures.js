// Mouse, touch and wheel on the map.

/** @import { Point } from "./camera.js" */

/**
 * Places are pixels within the map.
 * @typedef {object} Gestures
 * @property {(right: number, down: number) => void} pan
 * @property {(factor: number, left: number, top: number) => void} zoom
 * @property {(left: number, top: number, reach: number) => void} tap
 * @property {(at?: Point) => void} hover
 */

const slack = 5; // pixels that a tap may move

/** @type {(map: HTMLElement, on: Gestures) => void} */
export function watchGestures(map, on) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let travelled = 0;
  /** @type {(event: MouseEvent) => Point} */
  const place = (event) => {
    const { left, top } = map.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  map.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    map.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place(event));
    travelled = pointers.size > 1 ? Infinity : 0;
  });
  map.addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId), to = place(event);
    if (!from) return on.hover(to);
    pointers.set(event.pointerId, to);
    travelled += distance(from, to);
    if (travelled <= slack) return;
    map.classList.add("dragging");
    on.hover();
    const other = [...pointers.values()].find((p) => p !== to);
    if (other) on.zoom(distance(to, other) / distance(from, other), ...other);
    else on.pan(to[0] - from[0], to[1] - from[1]);
  });
  /** @param {PointerEvent} event */
  const lift = (event) => {
    const tapped = pointers.delete(event.pointerId) && travelled <= slack && event.type === "pointerup";
    if (tapped) on.tap(...place(event), event.pointerType === "touch" ? 26 : 16);
    map.classList.remove("dragging");
  };
  map.addEventListener("pointerup", lift);
  map.addEventListener("pointercancel", lift);
  map.addEventListener("pointerleave", () => on.hover());
  map.addEventListener("dblclick", (event) => on.zoom(2, ...place(event)));
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    // A trackpad's pinch comes as small steps with the control key.
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30) * (event.ctrlKey ? 4 : 1);
    on.zoom(2 ** (-Math.max(-300, Math.min(300, pixels)) / 300), ...place(event));
  }, { passive: false });
}

/** @type {(a: Point, b: Point) => number} never zero, since it is divided by */
const distance = (a, b) => Math.max(0.01, Math.hypot(a[0] - b[0], a[1] - b[1]));
