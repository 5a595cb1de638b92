// Finds tracks by name or label, on all nodes and not only in view.

import { findTracks } from "./api.js";
import { byId, element } from "./dom.js";
import { whole } from "./format.js";

const listed = 8;
const pause = 120; // ms after a key before the server is asked

/** @type {(text: string) => string} the map writes the radar track main-tqc0hj-7 as #7 */
const asName = (text) => text.replace(/^#(?=\d+$)/, "-");

/** @type {(chosen: (name: string) => void) => HTMLInputElement} */
export function watchSearch(chosen) {
  const input = /** @type {HTMLInputElement} */ (byId("search").querySelector("input")), list = byId("matches");
  /** @type {string[]} */
  let names = [];
  let current = 0, timer = 0, answered = "";

  /** @param {HTMLElement[]} items */
  const show = (items) => {
    list.replaceChildren(...items);
    list.hidden = items.length === 0;
    input.ariaExpanded = String(!list.hidden);
  };
  /** @param {number} i */
  const mark = (i) => {
    current = (i + names.length) % names.length;
    for (const item of list.children) item.ariaSelected = String(item.id === `match-${current}`);
    input.setAttribute("aria-activedescendant", `match-${current}`);
  };
  /** @param {string} [name] */
  const leave = (name) => {
    input.value = answered = "";
    byId("map").focus();
    if (name !== undefined) chosen(name);
  };
  /** @param {string} text */
  const remark = (text) => Object.assign(element("li", text), { className: "faint" });

  const ask = async () => {
    const text = input.value.trim();
    const found = text === "" ? undefined : await findTracks(asName(text), listed).catch(() => undefined);
    if (text !== input.value.trim() || document.activeElement !== input) return;
    answered = text;
    names = found?.tracks.map((u) => u.track) ?? [];
    if (!found) return show(text === "" ? [] : [remark("The server did not answer")]);
    const items = found.tracks.map((u, i) => Object.assign(
      element("li", element("span", u.label || u.track), element("small", u.label ? u.track : u.sensor)),
      { id: `match-${i}`, role: "option", onclick: () => leave(u.track) },
    ));
    const more = found.total - items.length;
    show([...items, ...(items.length === 0 ? [remark("No such track")] : more > 0 ? [remark(`and ${whole(more)} more`)] : [])]);
    mark(Math.max(0, names.indexOf(text)));
  };

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(ask, pause);
  });
  input.addEventListener("focus", ask);
  input.addEventListener("blur", () => show([]));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the list open for the click
  input.addEventListener("keydown", async ({ key }) => {
    if (key === "Escape") leave();
    if (key === "ArrowDown" || key === "ArrowUp") mark(current + (key === "ArrowUp" ? -1 : 1));
    if (key !== "Enter") return;
    if (answered !== input.value.trim()) await ask();
    if (names.length > 0) leave(names[current]);
  });
  return input;
}
