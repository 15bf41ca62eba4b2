// A surface as the page queries it.
import { hasStatus, jsonOf } from "./api.js";
import { TemporaryModel } from "./temporary.js";

/**
 * @typedef {import("./api.js").Query} Query
 * @typedef {import("./api.js").Options} Options
 * @typedef {import("./source.js").Source} Source
 * @typedef {Record<string, Float64Array>} Geometry see geometry_worker.js
 * @typedef {object} Description
 * @property {number[]} bbox
 * @property {import("./api.js").Warning[]} warnings
 * @property {string[]} [columns]
 * @property {string} method
 * @property {number} degree
 * @property {number} smoothness
 * @property {number} vertices
 * @property {number} triangles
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
  #model;
  /** @type {Map<string, Promise<Geometry>>} */
  #geometry = new Map();

  /**
   * @param {Source} source
   * @param {Query} job the method and options
   * @param {TemporaryModel} model
   */
  constructor(source, job, model) {
    this.source = source;
    this.job = job;
    /** @type {Description} */
    this.info = model.info;
    this.#model = model;
  }

  /** @param {Source} source @param {Query} job @param {Options} options */
  static async build(source, job, options) {
    const upload = { ...options, body: source.body };
    return new Surface(source, job, await TemporaryModel.build("surfaces", job, upload));
  }

  get hasGeometry() {
    return this.info.vertices <= MOST_DRAWN_SITES;
  }

  /** @param {Query} query @param {AbortSignal} [signal] */
  grid(query, signal) {
    return this.#get("grid", query, signal);
  }

  /**
   * The value and its derivatives in x and y, or null outside.
   * @param {number[]} point
   * @param {string} outside
   * @param {AbortSignal} signal
   * @returns {Promise<number[] | null>}
   */
  async probe([x, y], outside, signal) {
    const query = { x, y, outputs: "value,dx,dy", outside, format: "json" };
    const { value, dx, dy } = await jsonOf(await this.#get("points", query, signal));
    const results = [value, dx, dy].flat();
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
      const signal = this.#model.closed;
      loading = this.#get(kind, {}, signal).then(({ body }) => parseInWorker(kind, body, signal));
      // Any failure but a limit deserves another try.
      loading.catch((error) => hasStatus(error, 413) || this.#geometry.delete(kind));
      this.#geometry.set(kind, loading);
    }
    return loading;
  }

  close() {
    this.#model.close();
  }

  /** @param {string} route @param {Query} query @param {AbortSignal} [signal] */
  #get(route, query, signal) {
    return this.#model.request("GET", route, query, { signal });
  }
}
