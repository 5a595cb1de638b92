// The switches for what the map draws.

import { byId } from "./dom.js";

/** @typedef {"trails" | "ellipses" | "labels" | "plots" | "rejected" | "radars" | "tiles"} Layer */

/**
 * @param {import("./preferences.js").Preferences} preferences
 * @param {() => void} changed
 * @returns {Set<Layer>} those that are on, kept current
 */
export function watchLayers(preferences, changed) {
  /** @type {Set<Layer>} */
  const shown = new Set();
  byId("layers").querySelectorAll("button").forEach((button, i) => {
    const layer = /** @type {Layer} */ (button.dataset.layer);
    /** @param {boolean} on */
    const show = (on) => {
      shown[on ? "add" : "delete"](layer);
      button.ariaPressed = String(on);
    };
    // Tiles come from outside, so each visit starts without them.
    show(layer !== "tiles" && preferences.get(layer) !== "off");
    button.title = `${layer === "tiles" ? "Fetch map tiles from an outside server" : "Show or hide"} (${i + 1})`;
    button.addEventListener("click", () => {
      show(!shown.has(layer));
      preferences.set(layer, shown.has(layer) ? "on" : "off");
      changed();
    });
  });
  return shown;
}
