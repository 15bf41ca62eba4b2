/** Work that reads the page's current state, so that only its latest run matters. */
export class Task {
  #work;
  #onFailure;
  #controller = new AbortController();
  /** @type {Promise<void> | null} */
  #running = null;
  #wanted = false;

  /**
   * @param {(signal: AbortSignal) => Promise<void>} work
   * @param {(error: unknown) => void} onFailure never hears of a cancelled run
   */
  constructor(work, onFailure) {
    this.#work = work;
    this.#onFailure = onFailure;
  }

  /** Lets a run under way finish, then runs once more, so a drag shows steady progress. */
  run() {
    this.#wanted = true;
    this.#running ??= this.#drain();
    return this.#running;
  }

  restart() {
    this.cancel();
    return this.run();
  }

  cancel() {
    this.#wanted = false;
    this.#controller.abort();
  }

  async #drain() {
    while (this.#wanted) {
      this.#wanted = false;
      const { signal } = (this.#controller = new AbortController());
      await this.#work(signal).catch((error) => signal.aborted || this.#onFailure(error));
    }
    this.#running = null;
  }
}

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
