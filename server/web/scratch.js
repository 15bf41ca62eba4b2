// Stores surfaces and curves for as long as the page shows them, and no longer.
//
// Each gets a name of its own and is deleted by that name, which spares it if somebody else has
// named it since. One that was there before (200, not 201) is only borrowed.
import { address, hasStatus, jsonBody, jsonOf, request } from "./api.js";
import { authorization } from "./token.js";

/** @typedef {{info: any, release: () => Promise<void>}} Lease */

function randomName() {
  const words = crypto.getRandomValues(new Uint32Array(2));
  return `playground-${Array.from(words, (word) => word.toString(36)).join("")}`;
}

class Scratch {
  #collection;
  #dummyJob;
  /**
   * The id behind each of this page's names.
   * @type {Map<string, string>}
   */
  #held = new Map();
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /** @param {string} collection @param {() => object} dummyJob a tiny job that nobody else has */
  constructor(collection, dummyJob) {
    this.#collection = collection;
    this.#dummyJob = dummyJob;
    addEventListener("pagehide", () => this.#abandon());
  }

  /**
   * @param {import("./api.js").Query} query
   * @param {import("./api.js").Options} options
   * @returns {Promise<Lease>}
   */
  store(query, options) {
    return this.#inTurn(async () => {
      const path = `${this.#collection}/${randomName()}`;
      const reply = await request("PUT", address(path, query), options);
      const info = await jsonOf(reply);
      if (reply.status === 201 || [...this.#held.values()].includes(info.id)) {
        this.#held.set(path, info.id);
      } else {
        // Deleting the name where it points would take the user's model with it.
        await request("PUT", address(path), { body: jsonBody(this.#dummyJob()) });
        await request("DELETE", address(path));
      }
      return { info, release: () => this.#inTurn(() => this.#release(path)) };
    });
  }

  /**
   * Writes go one at a time, so that #held is true whenever a reply is judged.
   * @template T
   * @param {() => Promise<T>} write
   */
  #inTurn(write) {
    const result = this.#queue.then(write);
    this.#queue = result.catch(() => {});
    return result;
  }

  /**
   * After a failure the name stays held, for another try as the page closes.
   * @param {string} path
   */
  async #release(path) {
    const remove = () =>
      request("DELETE", address(path)).then(() => true, (error) => hasStatus(error, 404));
    if (this.#held.has(path) && (await remove())) {
      this.#held.delete(path);
    }
  }

  #abandon() {
    for (const path of this.#held.keys()) {
      fetch(address(path), { method: "DELETE", headers: authorization(), keepalive: true });
    }
    this.#held.clear();
  }
}

export const scratchSurfaces = new Scratch("v1/surfaces", () => ({
  method: "linear",
  mesh: { vertices: [[0, 0], [1, 0], [0, 1]] },
  data: { values: [0, 0, Math.random()] },
}));

export const scratchCurves = new Scratch("v1/curves", () => ({
  method: "linear",
  data: { x: [0, 1], y: [0, Math.random()] },
}));
