// Asks again and again, but never twice at once and never in a hidden tab. So a
// slow browser or server means fewer requests, and nothing queues up.

/**
 * @param {() => number} period milliseconds from one start to the next, at least
 * @param {() => Promise<void>} task
 * @param {(error: unknown) => void} [failed]
 * @returns {() => void} cuts the current or the next wait short
 */
export function poll(period, task, failed = () => {}) {
  let hurried = false;
  let wake = () => {};
  const hurry = () => {
    hurried = true;
    wake();
  };
  /** @type {(ms: number, early?: boolean) => Promise<void>} */
  const sleep = (ms, early = false) => new Promise((resolve) => {
    setTimeout(resolve, ms);
    if (early) wake = resolve;
  });
  document.addEventListener("visibilitychange", hurry);
  queueMicrotask(async () => {
    for (;;) {
      const began = performance.now();
      hurried = false;
      if (!document.hidden) await task().catch(failed);
      await sleep(Math.min(2000, Math.max(60, performance.now() - began)));
      if (!hurried) await sleep(began + period() - performance.now(), true);
    }
  });
  return hurry;
}
