// Numbers as people read them.

/** @type {(n: number) => string} */
export const whole = (n) => Math.round(n).toLocaleString("en");

/** @type {(n: number) => string} in at most seven characters */
export function count(n) {
  if (n < 1e6) return whole(n);
  return n < 999.5e6 ? `${(n / 1e6).toPrecision(3)}M` : `${(n / 1e9).toPrecision(3)}G`;
}

/** @type {(n: number) => string} with a decimal only where it is small */
export const rough = (n) => (Math.abs(n) < 99.95 ? n.toFixed(1) : whole(n));

/** @type {(metres: number) => string} for a round length */
export const length = (metres) =>
  Math.abs(metres) >= 1000 ? `${+(metres / 1000).toFixed(4)} km` : `${+metres.toFixed(2)} m`;

/** @type {(degrees: number, signs: "NS" | "EW", decimals: number) => string} */
export const angle = (degrees, signs, decimals) =>
  `${Math.abs(degrees).toFixed(decimals)}°${degrees % 180 === 0 ? "" : signs[degrees < 0 ? 1 : 0]}`;

/** @type {(frame: import("./api.js").Frame, x: number, y: number) => string} */
export const position = (frame, x, y) =>
  frame === "geodetic" ? `${angle(y, "NS", 5)} ${angle(x, "EW", 5)}` : `x ${rough(x)}  y ${rough(y)} m`;

/** @type {(ms: number) => string} in UTC */
export const timeOfDay = (ms) => new Date(ms).toISOString().slice(11, 19);

/** @type {(ms: number) => string} in UTC */
export const date = (ms) => new Date(ms).toISOString().slice(0, 10);

/** @type {(least: number) => number} the first of 1, 2, 5, 10, 20... that is no less */
export function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((k) => k * decade >= least) ?? 10);
}
