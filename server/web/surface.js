// A surface as the page queries it: stored on the service or, with a read-only token, built anew
// by each one-shot request.
import { address, hasStatus, jsonOf, request } from "./api.js";
import { scratchSurfaces } from "./scratch.js";

/**
 * @typedef {import("./api.js").Query} Query
 * @typedef {import("./api.js").Options} Options
 * @typedef {import("./source.js").Source} Source
 * @typedef {Record<string, Float64Array>} Geometry see geometry_worker.js
 * @typedef {object} Description A one-shot request tells only the first three.
 * @property {number[]} bbox
 * @property {import("./api.js").Warning[]} [warnings]
 * @property {string[]} [columns]
 * @property {string} [method]
 * @property {number} [degree]
 * @property {number} [smoothness]
 * @property {number} [vertices]
 * @property {number} [triangles]
 */

// Past this the mesh is hundreds of megabytes of JSON.
export const MOST_DRAWN_SITES = 1000000;

/**
 * @param {string} kind
 * @param {Blob} body
 * @param {AbortSignal} signal
 * @returns {Promise<Geometry>}
 */
function parseInWorker(kind, body, signal) {
  signal.throwIfAborted();
  const worker = new Worker(new URL("geometry_worker.js", import.meta.url));
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = () => reject(new Error(`This browser could not read the ${kind}.`));
    signal.addEventListener("abort", () => reject(signal.reason));
    worker.postMessage({ kind, body });
  }).finally(() => worker.terminate());
}

export class Surface {
  #lease;
  /** @type {Promise<void> | null} */
  #restoring = null;
  #closing = new AbortController();
  /** @type {Map<string, Promise<Geometry>>} */
  #geometry = new Map();

  /**
   * @param {Source} source
   * @param {Query} job the method and options
   * @param {Description} info
   * @param {import("./scratch.js").Lease | null} lease
   */
  constructor(source, job, info, lease) {
    this.source = source;
    this.job = job;
    this.info = info;
    this.#lease = lease;
  }

  /** @param {Source} source @param {Query} job @param {Options} options */
  static async build(source, job, options) {
    const upload = { ...options, body: source.body };
    try {
      const lease = await scratchSurfaces.store(job, upload);
      return new Surface(source, job, lease.info, lease);
    } catch (error) {
      if (!hasStatus(error, 403)) {
        throw error;
      }
    }
    const corners = await request("POST", address("v1/grid", { ...job, nx: 2, ny: 2 }), upload);
    const { x, y, columns, warnings } = await jsonOf(corners);
    return new Surface(source, job, { bbox: [x[0], y[0], x[1], y[1]], columns, warnings }, null);
  }

  get stored() {
    return this.#lease !== null;
  }

  get hasGeometry() {
    return this.stored && (this.info.vertices ?? 0) <= MOST_DRAWN_SITES;
  }

  /** @param {Query} query @param {AbortSignal} [signal] */
  grid(query, signal) {
    if (this.stored) {
      return this.#get("grid", query, signal);
    }
    const url = address("v1/grid", { ...this.job, ...query });
    return request("POST", url, { body: this.source.body, signal });
  }

  /**
   * The value and its derivatives in x and y, or null outside.
   * @param {number[]} point
   * @param {string} outside
   * @param {AbortSignal} signal
   * @returns {Promise<number[] | null>}
   */
  async probe([x, y], outside, signal) {
    const query = { outputs: "value,dx,dy", outside, format: "json" };
    const reply = this.stored
      ? this.#get("points", { ...query, x, y }, signal)
      : this.grid({ ...query, bbox: [x, y, x, y], nx: 1, ny: 1 }, signal);
    const { value, dx, dy } = await jsonOf(await reply);
    const results = [value, dx, dy].flat(2);
    return results.includes(null) ? null : results;
  }

  /**
   * The service's default colour range.
   * @param {string} output
   * @param {AbortSignal} signal
   */
  async range(output, signal) {
    const reply = await this.grid({ outputs: output, format: "png", nx: 2, ny: 2 }, signal);
    return reply.header("Splined-Range").split(",").map(Number);
  }

  /**
   * Fetched once, whatever the view.
   * @param {"mesh" | "contours"} kind
   */
  geometry(kind) {
    let loading = this.#geometry.get(kind);
    if (!loading) {
      const { signal } = this.#closing;
      loading = this.#get(kind, {}, signal).then(({ body }) => parseInWorker(kind, body, signal));
      // Any failure but a limit deserves another try.
      loading.catch((error) => hasStatus(error, 413) || this.#geometry.delete(kind));
      this.#geometry.set(kind, loading);
    }
    return loading;
  }

  close() {
    this.#closing.abort();
    this.#lease?.release();
  }

  /** @param {string} route @param {Query} query @param {AbortSignal} [signal] */
  async #get(route, query, signal) {
    const get = () =>
      request("GET", address(`v1/surfaces/${this.#lease?.info.id}/${route}`, query), { signal });
    try {
      return await get();
    } catch (error) {
      if (!hasStatus(error, 404) || this.#closing.signal.aborted) {
        throw error;
      }
    }
    this.#restoring ??= this.#restore().finally(() => (this.#restoring = null));
    await this.#restoring;
    return get();
  }

  // Its owner may delete a borrowed surface at any time.
  async #restore() {
    this.#lease?.release();
    this.#lease = await scratchSurfaces.store(this.job, { body: this.source.body });
    if (this.#closing.signal.aborted) {
      this.#lease.release();
    }
  }
}
