// The scene's own time, by which tracks glide between their updates. It is the
// server's clock for live traffic. A recording has other dates, and may be
// played at any speed, so its clock is fitted to the updates as they come.

const liveWithin = 15_000; // ms between an update's time and the server's
const memory = 8000; // ms of samples behind the rate
const silence = 6000; // ms without news after which a recording has stopped

export class SceneClock {
  live = true;
  /** Milliseconds by which it trailed the server's clock, when last observed. */
  behind = 0;
  /** Scene milliseconds in a real one. */
  rate = 1;
  /** @type {{wall: number, time: number}[]} */
  #samples = [];
  #wall = performance.now();
  #time = Date.now();

  /** @param {number} wall as from performance.now */
  at(wall) {
    return this.#time + this.rate * (wall - this.#wall);
  }

  /**
   * @param {number} serverTime
   * @param {number[]} news the times of the updates that have come since the last call
   * @param {number[]} all the times of all tracks in view
   */
  observe(serverTime, news, all) {
    const wall = performance.now();
    // Quantiles, so that one sender's wrong clock does not move the scene's.
    const time = news.length > 0 ? quantile(news, 0.75) : this.#samples.length === 0 ? quantile(all, 0.9) : NaN;
    if (!Number.isNaN(time)) this.#sample(wall, time, Math.abs(time - serverTime) < liveWithin);
    const first = this.#samples[0], last = this.#samples.at(-1);
    if (this.live || !last) {
      this.#steer(wall, serverTime, 1);
    } else if (wall - last.wall > silence) {
      this.#steer(wall, last.time, 0);
    } else if (last.wall === wall) {
      this.#steer(wall, time, last === first ? 0 : Math.max(0, (time - first.time) / (wall - first.wall)));
    }
    this.behind = serverTime - this.at(wall);
  }

  /** @type {(wall: number, time: number, live: boolean) => void} */
  #sample(wall, time, live) {
    const last = this.#samples.at(-1);
    if (live !== this.live || (last && time < last.time - liveWithin * Math.max(1, this.rate))) this.#samples = [];
    this.live = live;
    this.#samples.push({ wall, time });
    while (this.#samples.length > 2 && wall - this.#samples[0].wall > memory) this.#samples.shift();
  }

  /**
   * Takes up a small error gently, since a step would show in every track at once.
   * @type {(wall: number, time: number, rate: number) => void}
   */
  #steer(wall, time, rate) {
    const error = time - this.at(wall);
    this.#time = Math.abs(error) < 1500 * rate ? time - 0.85 * error : time;
    this.#wall = wall;
    this.rate = rate;
  }
}

/** @type {(values: number[], share: number) => number} NaN for no values */
const quantile = (values, share) => Float64Array.from(values).sort()[Math.floor(share * values.length)] ?? NaN;
