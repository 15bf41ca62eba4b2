// The head of a map: its method, and the degree for tension.
import { find } from "./dom.js";

/** @typedef {{name: string, default: boolean}} Method */

const CONTINUITY = ["continuous", "continuous slope", "continuous curvature"];

export class MethodPicker {
  #method;
  #degree;
  #auto;
  #head;
  #initial;
  // Until the user chooses, a job's own method stands.
  #chosen = false;

  /**
   * @param {HTMLElement} head
   * @param {Method[]} methods
   * @param {string | null} initial null follows the job
   * @param {() => void} onChange
   */
  constructor(head, methods, initial, onChange) {
    this.#head = head;
    this.#initial = initial;
    this.#method = find(".method", HTMLSelectElement, head);
    this.#degree = find(".degree", HTMLInputElement, head);
    this.#auto = find(".auto", HTMLInputElement, head);
    for (const { name, default: usual } of methods) {
      this.#method.add(new Option(name, name, initial ? name === initial : usual));
    }
    this.reset();
    const choose = () => {
      this.#chosen = true;
      this.#update();
      onChange();
    };
    this.#method.addEventListener("change", choose);
    this.#auto.addEventListener("change", choose);
    this.#degree.addEventListener("input", () => {
      this.#auto.checked = false;
      choose();
    });
  }

  /** @returns {import("./api.js").Query} */
  get query() {
    const method = this.#method.value;
    const degree = this.#auto.checked ? "auto" : this.#degree.value;
    return this.#chosen ? { method, degree: method === "tension" ? degree : undefined } : {};
  }

  reset() {
    this.#chosen = this.#initial !== null;
    this.#auto.checked = true;
    [...this.#method.options].forEach((option) => (option.selected = option.defaultSelected));
    this.#update();
  }

  /** @param {import("./surface.js").Description | undefined} info of the surface that was built */
  describe(info) {
    const { method, degree, smoothness = 0 } = info ?? {};
    if (method && !this.#chosen) {
      this.#method.value = method;
    }
    if (method === "tension" && this.#auto.checked) {
      this.#degree.value = String(degree);
    }
    find(".method-facts", HTMLElement, this.#head).textContent =
      method ? `Degree ${degree}, ${CONTINUITY[smoothness]}` : "";
    this.#update();
  }

  #update() {
    find(".tension", HTMLElement, this.#head).hidden = this.#method.value !== "tension";
    find(".degree-value", HTMLElement, this.#head).textContent = this.#degree.value;
  }
}
