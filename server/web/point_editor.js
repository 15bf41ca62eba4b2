// The points on the curve board: buttons that are dragged, or moved by the keyboard.
import { arrowOf, button, element, isShortcut, make } from "./dom.js";
import { clamp } from "./numbers.js";

export const BOARD = [12, 8];
const FIRST_POINTS = [[1.2, 2], [2.6, 5.6], [4.6, 5], [6, 2.2], [8.2, 2.6], [9.2, 5.8], [10.8, 5]];
const FEWEST_POINTS = 2;
const MOST_POINTS = 60;
const KEY_STEP = 0.1;
const SHIFTED_KEY_STEP = 0.5;

/** @param {number[]} point */
const onBoard = (point) => point.map((at, i) => Math.round(100 * clamp(at, 0, BOARD[i])) / 100);

/** @param {number[]} a @param {number[]} b */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export class PointEditor {
  #board = element("board");
  #onChange;
  /** @type {HTMLButtonElement[]} */
  #handles = [];
  #selected = 0;
  points = [...FIRST_POINTS];

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    this.#board.addEventListener("click", (event) => {
      if (!(event.target instanceof HTMLButtonElement)) {
        const point = this.#pointAt(event);
        this.#insert(this.#bestPlace(point), point);
      }
    });
    button("add-point").addEventListener("click", () => this.#insertAfterSelected());
    button("remove-point").addEventListener("click", () => this.#removeSelected());
    button("reset-points").addEventListener("click", () => {
      this.points = [...FIRST_POINTS];
      this.#changed(0);
    });
    this.#render();
  }

  /** @param {MouseEvent} event */
  #pointAt({ clientX, clientY }) {
    const { left, bottom, width, height } = this.#board.getBoundingClientRect();
    const shares = [(clientX - left) / width, (bottom - clientY) / height];
    return onBoard(shares.map((share, i) => share * BOARD[i]));
  }

  /**
   * The place in the order that lengthens the polygon least.
   * @param {number[]} point
   */
  #bestPlace(point) {
    const detours = [...this.points, null].map((after, i) => {
      const before = this.points[i - 1];
      return before && after
        ? distance(before, point) + distance(point, after) - distance(before, after)
        : distance(point, after ?? before);
    });
    return detours.indexOf(Math.min(...detours));
  }

  /** @param {number} index @param {number[]} point */
  #insert(index, point) {
    if (this.points.length < MOST_POINTS) {
      this.points.splice(index, 0, onBoard(point));
      this.#changed(index);
      this.#handles[index].focus();
    }
  }

  // Halfway to the next point, or onward from the last.
  #insertAfterSelected() {
    const index = this.#selected;
    const [here, next] = this.points.slice(index);
    const [other, share] = next ? [next, 0.5] : [this.points[index - 1], -0.5];
    this.#insert(index + 1, here.map((at, i) => at + share * (other[i] - at)));
  }

  #removeSelected() {
    if (this.points.length > FEWEST_POINTS) {
      this.points.splice(this.#selected, 1);
      this.#changed(Math.max(this.#selected - 1, 0));
      this.#handles[this.#selected].focus();
    }
  }

  /** @param {number} index @param {number[]} point */
  #move(index, point) {
    this.points[index] = onBoard(point);
    this.#changed(index);
  }

  /** @param {number} selected */
  #changed(selected) {
    this.#select(selected);
    this.#onChange();
  }

  /** @param {number} index */
  #select(index) {
    this.#selected = index;
    this.#render();
  }

  /** @param {KeyboardEvent} event @param {number} index */
  #obeyKey(event, index) {
    const arrow = arrowOf(event);
    const step = event.shiftKey ? SHIFTED_KEY_STEP : KEY_STEP;
    if (arrow) {
      this.#move(index, this.points[index].map((at, i) => at + step * arrow[i]));
    } else if (event.key === "Enter") {
      this.#insertAfterSelected();
    } else if (event.key === "Delete" || event.key === "Backspace") {
      this.#removeSelected();
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {number} index */
  #makeHandle(index) {
    const handle = make("button", String(index));
    handle.className = "point";
    handle.addEventListener("focus", () => this.#select(index));
    handle.addEventListener("keydown", (event) => isShortcut(event) || this.#obeyKey(event, index));
    handle.addEventListener("pointerdown", (event) => {
      handle.setPointerCapture(event.pointerId);
      this.#select(index);
    });
    handle.addEventListener("pointermove", (event) => {
      if (handle.hasPointerCapture(event.pointerId)) {
        this.#move(index, this.#pointAt(event));
      }
    });
    return this.#board.appendChild(handle);
  }

  #render() {
    this.#handles.splice(this.points.length).forEach((handle) => handle.remove());
    this.points.forEach(([x, y], index) => {
      const handle = (this.#handles[index] ??= this.#makeHandle(index));
      handle.style.left = `${(100 * x) / BOARD[0]}%`;
      handle.style.bottom = `${(100 * y) / BOARD[1]}%`;
      handle.setAttribute("aria-label", `Point ${index} at ${x}, ${y}`);
      handle.setAttribute("aria-current", String(index === this.#selected));
    });
    button("add-point").disabled = this.points.length >= MOST_POINTS;
    button("remove-point").disabled = this.points.length <= FEWEST_POINTS;
  }
}
