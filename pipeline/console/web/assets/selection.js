// The selected track. It is asked for by name, so it stays known out of view.

import { getDetail } from "./api.js";
import { Inspector } from "./inspector.js";
import { poll } from "./poll.js";

export class Selection {
  inspector = new Inspector();
  #hurry = poll(() => 500, () => this.#refresh());
  #approach = false;

  /** @param {import("./pilot.js").Pilot} pilot */
  constructor(pilot) {
    this.pilot = pilot;
    this.picture = pilot.picture;
  }

  /** @param {string} name or "" for none */
  select(name) {
    if (name !== this.picture.selected) {
      this.inspector.open(name);
      this.picture.spikes = [];
    }
    this.picture.selected = name;
    if (name === "" ? this.pilot.mode === "following" : this.pilot.mode === "fitting") this.pilot.setMode("free");
    this.#hurry();
  }

  /** @param {string} name of a track, wherever it is, to go to and follow */
  visit(name) {
    this.select(name);
    this.#approach = true;
    this.pilot.setMode("following");
  }

  /** @param {1 | -1} step through the tracks in view, by name */
  cycle(step) {
    const names = this.picture.visible().filter((t) => !t.state.doubtful).map((t) => t.state.name);
    names.sort(new Intl.Collator("en", { numeric: true }).compare);
    const i = names.indexOf(this.picture.selected);
    this.select(names.at(i < 0 ? Math.min(0, step) : (i + step) % names.length) ?? "");
  }

  toggleFollowing() {
    if (this.picture.selected !== "") this.pilot.setMode(this.pilot.mode === "following" ? "free" : "following");
  }

  async #refresh() {
    const { picture, pilot } = this, { camera, selected: name } = picture;
    if (name === "") return;
    const detail = await getDetail(name);
    if (name !== picture.selected) return;
    this.inspector.show(detail);
    if (!detail.state || !detail.frame) {
      if (!detail.partial) picture.tracks.delete(name);
      return;
    }
    if (this.#approach) pilot.setFrame(detail.frame);
    if (detail.frame !== camera.frame) return;
    const track = picture.put(detail.state);
    picture.spikes = this.inspector.rejections;
    if (this.#approach) {
      // Near enough for two minutes of its travel to fill the view.
      const metres = Math.max(1000, 120 * track.speed * Math.max(1, picture.clock.rate));
      const unit = (metres * track.stretch) / Math.min(camera.width, camera.height);
      camera.look(...track.position(0), Math.min(camera.unit, unit));
    }
    this.#approach = false;
  }
}
