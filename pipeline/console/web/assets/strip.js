// The readings along the top.

import { byId, setText } from "./dom.js";
import { count, date, rough, timeOfDay, whole } from "./format.js";

/** @import { Status } from "./api.js" */

const span = 4; // readings behind a rate
const remembered = 60;

export class Strip {
  /** @type {Status[]} */
  #readings = [];
  /** @type {number[]} */
  #rates = [];

  /** @param {Status} status */
  show(status) {
    const slow = status.latency_ms >= 1000;
    setText(byId("tracks"), count(status.tracks));
    setText(byId("rejected"), count(status.rejected));
    setText(byId("rejected-share"), status.rejected > 0 ? `${rough((100 * status.rejected) / status.measurements)}%` : "");
    setText(byId("lag"), count(status.lag));
    setText(byId("latency"), status.latency_ms > 0 ? rough(status.latency_ms / (slow ? 1000 : 1)) : "–");
    setText(byId("latency-unit"), status.latency_ms === 0 ? "" : slow ? "s" : "ms");
    // A sum that lacks a partition would show as a dip, and then as a burst.
    if (!status.partial) this.#showRate(status);
  }

  /** @param {Status} status */
  #showRate(status) {
    this.#readings = [...this.#readings.filter((r) => r.measurements <= status.measurements && r.now < status.now), status].slice(-span);
    const [first] = this.#readings;
    if (first === status) return;
    const rate = (1000 * (status.measurements - first.measurements)) / (status.now - first.now);
    setText(byId("rate"), rate > 0 && rate < 10 ? rough(rate) : count(rate));
    this.#rates = [...this.#rates, rate].slice(-remembered);
    const top = Math.max(1, ...this.#rates), step = 60 / Math.max(1, this.#rates.length - 1);
    byId("rate-history").setAttribute("points", this.#rates.map((r, i) => `${i * step},${15 - (13 * r) / top}`).join(" "));
  }

  /**
   * @param {"answering" | "partial" | "offline"} link
   * @param {import("./clock.js").SceneClock} clock
   */
  showLink(link, clock) {
    const time = clock.at(performance.now());
    const recorded = `${date(time)}${clock.rate > 1.5 ? ` ×${whole(clock.rate)}` : ""}`;
    const late = !clock.live && clock.behind > 0 && clock.behind < 600_000; // too recent to be a recording
    const age = clock.live ? "Live" : late ? `${whole(clock.behind / 1000)} s behind` : recorded;
    byId("link").dataset.state = link === "answering" && !late ? "live" : link;
    setText(byId("link-state"), { answering: age, partial: "Partial", offline: "No answer" }[link]);
    if (link !== "offline") setText(byId("clock"), `${timeOfDay(time)} UTC`);
  }
}
