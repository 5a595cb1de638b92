// The panel about the selected track.

import { byId, element, setText } from "./dom.js";
import { date, position, rough, timeOfDay, whole } from "./format.js";

/** @import { Detail, Innovation, Rejection, Update } from "./api.js" */

const bars = 40;
const listed = 3;

export class Inspector {
  /** The configured motion model. */
  model = "";
  #panel = byId("inspector");
  /** @type {Map<number, Innovation>} by time */
  #innovations = new Map();
  /** @type {Map<number, Rejection>} by time */
  #rejections = new Map();

  /** Those that are listed, newest first. */
  get rejections() {
    return latest(this.#rejections, listed).reverse();
  }

  /** @param {string} name of the track, or "" to close the panel */
  open(name) {
    this.#innovations.clear();
    this.#rejections.clear();
    for (const node of this.#panel.querySelectorAll("[data-field], #nis, #rejections")) node.replaceChildren();
    this.#fill({ title: name });
    this.#panel.hidden = name === "";
  }

  /** @param {Detail} detail */
  show({ update, state, partial, innovations, rejected }) {
    this.#fill(update ? describe(update, this.model, state?.number) : { status: partial ? "its partition did not answer" : "ended" });
    // The server remembers little when it is busy, so gather what passes.
    for (const i of innovations) this.#innovations.set(i.time, i);
    for (const r of rejected) this.#rejections.set(r.at[2], { ...this.#rejections.get(r.at[2]), ...r });
    this.#showInnovations(latest(this.#innovations, bars));
    const { rejections } = this;
    this.#fill({ rejections: rejections.length > 0 ? "" : "none lately" });
    const items = rejections.map((r) => element("li", element("time", timeOfDay(r.at[2])), element("span", explain(r))));
    if (items.map((i) => i.textContent).join("") !== byId("rejections").textContent) byId("rejections").replaceChildren(...items);
  }

  /** @param {Record<string, string>} fields */
  #fill(fields) {
    for (const [name, text] of Object.entries(fields)) {
      for (const node of this.#panel.querySelectorAll(`[data-field=${name}]`)) setText(node, text);
    }
  }

  /** @param {Innovation[]} innovations */
  #showInnovations(innovations) {
    const width = 280, height = 44, step = width / bars;
    /** @type {(nis: number) => number} a root scale, full at 20 */
    const rise = (nis) => Math.max(1, height * Math.min(1, Math.sqrt(nis / 20)));
    const usual = height - rise(2); // the mean for an honest fix in two dimensions
    byId("nis").replaceChildren(
      ...innovations.map(({ nis, rejected }, i) => shape("rect", {
        x: width - (innovations.length - i) * step + 2, y: height - rise(nis), width: step - 2, height: rise(nis), class: rejected ? "alarm" : "",
      })),
      shape("line", { x1: 0, x2: width, y1: usual, y2: usual }),
    );
    const last = innovations.at(-1), used = innovations.filter((i) => !i.rejected);
    const mean = used.length > 1 ? ` · mean ${rough(used.reduce((sum, i) => sum + i.nis, 0) / used.length)}` : "";
    this.#fill({ nis: last ? rough(last.nis) + mean : "no measurement yet" });
  }
}

/** @type {<T>(byTime: Map<number, T>, n: number) => T[]} oldest first; the rest are forgotten */
function latest(byTime, n) {
  const entries = [...byTime].sort(([a], [b]) => a - b);
  for (const [time] of entries.slice(0, -n)) byTime.delete(time);
  return entries.slice(-n).map(([, value]) => value);
}

/** @type {(rejection: Rejection) => string} */
const explain = ({ reason, expected }) =>
  expected ? `${whole(expected.metres)} m off · NIS ${whole(expected.nis)}\n${reason}` : reason;

/** @type {(tag: string, attributes: Record<string, string | number>) => Element} */
function shape(tag, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  return node;
}

/** @type {(u: Update, model: string, number: string | undefined) => Record<string, string>} */
function describe(u, model, number) {
  const label = u.label || (number && `Radar track #${number}`);
  const altitude = u.alt ?? u.z, time = Date.parse(u.time), climb = u.vz ?? 0, far = u.sigma >= 10_000;
  return {
    title: label || u.track,
    subtitle: [label && u.track, `sensor ${u.sensor}`].filter(Boolean).join(" · "),
    speed: rough(u.speed),
    course: `${String(Math.round(u.course) % 360).padStart(3, "0")}°`,
    sigma: rough(far ? u.sigma / 1000 : u.sigma),
    sigmaUnit: far ? "km" : "m",
    status: u.gate === "rejected" || u.gate === "reset" ? `${u.status} · ${u.gate}` : u.status,
    model: [model, u.motion].filter(Boolean).join(" · "),
    position: position(u.lat === undefined ? "flat" : "geodetic", u.lon ?? u.x ?? 0, u.lat ?? u.y ?? 0),
    altitude: altitude === undefined ? "" : `${whole(altitude)} m · ${climb < 0 ? "↓" : "↑"} ${rough(Math.abs(climb))} m/s`,
    updated: `${date(time) === date(Date.now()) ? "" : date(time)} ${timeOfDay(time)} UTC`,
  };
}
