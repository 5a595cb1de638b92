// The server's JSON, and the requests for it. Times are Unix milliseconds. A
// point's x and y are longitude and latitude, or metres east and north.

/** @typedef {"geodetic" | "flat"} Frame */
/** @typedef {[west: number, south: number, east: number, north: number]} Box */
/** @typedef {"tentative" | "confirmed" | "coasting" | "deleted"} TrackStatus */
/** @typedef {[x: number, y: number, time: number]} Fix */

/**
 * @typedef {object} TrackState
 * @property {string} name
 * @property {string} [label]
 * @property {TrackStatus} status
 * @property {string} [number] the end of its name, if it is made of radar plots and has no id
 * @property {boolean} [doubtful] it is such a track and tentative, so it may be clutter
 * @property {Fix} at
 * @property {[east: number, north: number]} velocity m/s
 * @property {[ee: number, en: number, nn: number]} ellipse m²
 * @property {number} [alt] metres
 * @property {Fix[]} [trail] oldest first
 */

/**
 * @typedef {object} Rejection
 * @property {Fix} at
 * @property {string} [id]
 * @property {string} sensor
 * @property {string} reason
 * @property {{at: Fix, metres: number, nis: number}} [expected] where its track was, and how far that is
 */

/** @typedef {{name: string, x: number, y: number, range?: number}} Site */

/**
 * @typedef {object} View
 * @property {number} now the server's clock
 * @property {number} total tracks in the box, of which `tracks` may be a sample
 * @property {boolean} partial
 * @property {TrackState[]} tracks
 * @property {Fix[]} plots
 * @property {Rejection[]} rejected
 * @property {Site[]} sites
 */

/**
 * A track update, as everywhere else in trackline.
 * @typedef {object} Update
 * @property {string} time RFC 3339
 * @property {string} track
 * @property {string} label
 * @property {string} sensor
 * @property {TrackStatus} status
 * @property {string} gate
 * @property {string} [motion]
 * @property {number} [lat]
 * @property {number} [lon]
 * @property {number} [alt]
 * @property {number} [x]
 * @property {number} [y]
 * @property {number} [z]
 * @property {number} [vz]
 * @property {number} speed
 * @property {number} course
 * @property {number} sigma
 * @property {number} [nis]
 * @property {number} [information]
 */

/** @typedef {{time: number, nis: number, rejected: boolean}} Innovation */

/**
 * @typedef {object} Detail
 * @property {Frame} [frame] this and the next two are absent once the track has ended
 * @property {Update} [update]
 * @property {TrackState} [state]
 * @property {boolean} partial
 * @property {Innovation[]} innovations
 * @property {Rejection[]} rejected
 */

/**
 * @typedef {object} Status
 * @property {number} now
 * @property {number} measurements
 * @property {number} rejected
 * @property {number} tracks
 * @property {number} lag
 * @property {number} latency_ms
 * @property {boolean} partial
 * @property {string} model
 * @property {{url: string, credit: string}} tiles
 */

/** @typedef {{frame: Frame, tracks: number, box: Box}} Extent */

const patience = 10_000;

/**
 * @template T
 * @param {string} path
 * @param {Record<string, string>} [query]
 * @returns {Promise<T>}
 */
async function get(path, query = {}) {
  // Not relative to the document: fetch refuses an address that holds a password.
  const url = new URL(`api/${path}?${new URLSearchParams(query)}`, location.origin + location.pathname);
  const response = await fetch(url, { signal: AbortSignal.timeout(patience) });
  if (!response.ok) throw new Error(`${path}: ${response.status} ${response.statusText}`);
  return response.json();
}

/**
 * @param {Frame} frame
 * @param {Box} box
 * @param {number} limit
 * @param {string[]} layers any of plots, rejected and trails
 * @returns {Promise<View>}
 */
export const getView = (frame, box, limit, layers) =>
  get("map/view", { frame, box: box.join(), limit: String(limit), layers: layers.join() });

/** @type {(name: string) => Promise<Detail>} */
export const getDetail = (name) => get("map/track", { name });

/** @type {() => Promise<Status>} */
export const getStatus = () => get("map/status");

/** @type {() => Promise<Extent[]>} the frame with most tracks first */
export const getExtents = () => get("map/extents");

/** @type {(match: string, limit: number) => Promise<{tracks: Update[], total: number}>} */
export const findTracks = (match, limit) => get("tracks", { match, limit: String(limit) });
