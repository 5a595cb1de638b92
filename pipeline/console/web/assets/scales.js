// The scale bar, and the key to the colours.

import { byId, element, setText } from "./dom.js";
import { length, roundStep } from "./format.js";
import { speedBands } from "./palette.js";

/** @param {import("./camera.js").Camera} camera */
export function drawScale(camera) {
  const pixel = camera.unit / camera.stretch(camera.y); // metres, at the centre
  const metres = roundStep(56 * pixel);
  setText(byId("scale"), length(metres));
  byId("scale").style.width = `${metres / pixel}px`;
}

export function drawSpeedKey() {
  byId("speeds").replaceChildren(...speedBands.map((speed, band) => {
    const swatch = element("span", band === speedBands.length - 1 ? `${speed} m/s` : String(speed));
    swatch.style.borderColor = `var(--speed-${band})`;
    return swatch;
  }));
}
