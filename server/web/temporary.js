// A surface or curve that the service keeps in memory only, so the page never stores anything.
import { address, hasStatus, jsonOf, request } from "./api.js";

/**
 * @typedef {import("./api.js").Query} Query
 * @typedef {import("./api.js").Options} Options
 */

// A busy service may drop the model again before the request that wanted it arrives.
const MOST_REPOSTS = 3;

export class TemporaryModel {
  #collection;
  #post;
  #closing = new AbortController();
  /** @type {Promise<unknown> | null} */
  #reposting = null;
  #reposts = 0;

  /**
   * @param {string} collection
   * @param {any} info the service's description
   * @param {(signal: AbortSignal) => Promise<unknown>} post
   */
  constructor(collection, info, post) {
    this.#collection = collection;
    this.info = info;
    this.#post = post;
  }

  /** @param {"surfaces" | "curves"} collection @param {Query} query @param {Options} upload */
  static async build(collection, query, upload) {
    const url = address(`v1/temporary/${collection}`, query);
    const info = await jsonOf(await request("POST", url, upload));
    return new TemporaryModel(collection, info, (signal) =>
      request("POST", url, { body: upload.body, signal }));
  }

  /** Aborted by close(). */
  get closed() {
    return this.#closing.signal;
  }

  /** @param {string} route @param {Query} query */
  address(route, query) {
    return address(`v1/${this.#collection}/${this.info.id}/${route}`, query);
  }

  /**
   * Posts the job again if the service has dropped it, once for all the requests that noticed.
   * @param {string} method
   * @param {string} route
   * @param {Query} query
   * @param {Options} [options]
   */
  async request(method, route, query, options) {
    for (let tries = 0; ; tries++) {
      const reposts = this.#reposts;
      try {
        return await request(method, this.address(route, query), options);
      } catch (error) {
        if (!hasStatus(error, 404) || tries === MOST_REPOSTS) {
          throw error;
        }
      }
      if (reposts === this.#reposts) {
        await (this.#reposting ??= this.#post(this.closed)
          .then(() => this.#reposts++)
          .finally(() => (this.#reposting = null)));
      }
    }
  }

  /** Stops any upload. The service drops the model when it needs the memory. */
  close() {
    this.#closing.abort();
  }
}
