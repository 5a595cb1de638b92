// The theme's colours, for the canvases.

import { element } from "./dom.js";

/** The lowest speed of each colour, in m/s. */
export const speedBands = [0, 1, 12, 40, 100, 180];

/** @type {(speed: number) => number} */
export const bandOf = (speed) => Math.max(0, speedBands.findLastIndex((least) => speed >= least));

/** @typedef {ReturnType<typeof readPalette>} Palette */

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;
const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : prefersDark.matches);

export function readPalette() {
  // Only an element resolves light-dark().
  const probe = document.body.appendChild(element("i"));
  /** @param {string} name */
  const colour = (name) => {
    probe.style.color = `var(--${name})`;
    return getComputedStyle(probe).color;
  };
  const palette = {
    dark: isDark(),
    mono: getComputedStyle(root).getPropertyValue("--mono"),
    ground: colour("ground"), grid: colour("grid"), radar: colour("radar"), plot: colour("plot"),
    text: colour("text"), soft: colour("soft"), faint: colour("faint"), alarm: colour("alarm"),
    speeds: speedBands.map((_, band) => colour(`speed-${band}`)),
  };
  probe.remove();
  return palette;
}

/**
 * Follows the system's theme until the user picks one.
 * @param {import("./preferences.js").Preferences} preferences
 * @param {() => void} changed
 * @returns {() => void} switches between light and dark
 */
export function watchTheme(preferences, changed) {
  root.dataset.theme = preferences.get("theme") ?? "";
  prefersDark.addEventListener("change", changed);
  return () => {
    root.dataset.theme = isDark() ? "light" : "dark";
    preferences.set("theme", root.dataset.theme);
    changed();
  };
}
