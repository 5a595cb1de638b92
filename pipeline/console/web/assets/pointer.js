// What the pointer is over: its position, a track, or a rejected measurement and why.

import { byId, setText } from "./dom.js";
import { position, timeOfDay } from "./format.js";

const reach = 14; // pixels

/** @type {(stage: import("./stage.js").Stage, at?: import("./camera.js").Point) => void} */
export function point(stage, at) {
  const { camera, picture } = stage, tooltip = byId("tooltip");
  const rejection = at && stage.layers.has("rejected") && !picture.trackAt(...at, 5) ? picture.rejectionAt(...at, 6) : undefined;
  stage.hovered = at && !rejection ? picture.trackAt(...at, reach) : undefined;
  byId("map").classList.toggle("pointing", stage.hovered !== undefined);
  setText(byId("cursor"), at ? position(camera.frame, ...camera.unproject(...camera.under(...at))) : "");
  tooltip.hidden = !rejection;
  if (!at || !rejection) return;
  setText(tooltip, `${rejection.id ?? rejection.sensor} · rejected at ${timeOfDay(rejection.at[2])}\n${rejection.reason}`);
  tooltip.style.left = `${Math.min(at[0] + 12, camera.width - tooltip.offsetWidth - 8)}px`;
  tooltip.style.top = `${Math.min(at[1] + 14, camera.height - tooltip.offsetHeight - 8)}px`;
}
