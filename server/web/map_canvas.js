// Paints a map from the sheets at hand, moved and scaled to the view, so that a gesture never
// waits for the service.
import { contextOf } from "./dom.js";
import { ticks } from "./numbers.js";

/**
 * @typedef {import("./view.js").Frame} Frame
 * @typedef {{image: ImageBitmap | HTMLCanvasElement, frame: Frame}} Sheet
 */

const TICK_SPACING = 130; // pixels
const LABEL_MARGIN = 24;

export const pixelDensity = () => Math.min(devicePixelRatio, 2);

export class MapCanvas {
  #canvas;
  #context;
  #view;
  #scheduled = false;
  /** @type {Sheet | null} */
  picture = null;
  /**
   * The whole surface, which fills in around the picture.
   * @type {Sheet | null}
   */
  overview = null;
  /** @type {Sheet | null} */
  overlay = null;

  /** @param {HTMLCanvasElement} canvas @param {import("./view.js").View} view */
  constructor(canvas, view) {
    this.#canvas = canvas;
    this.#context = contextOf(canvas);
    this.#view = view;
    view.addEventListener("move", () => this.repaint());
    view.addEventListener("cursor", () => this.repaint());
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.repaint());
  }

  clear() {
    this.picture = this.overview = this.overlay = null;
    this.repaint();
  }

  repaint() {
    if (!this.#scheduled) {
      this.#scheduled = true;
      requestAnimationFrame(() => {
        this.#scheduled = false;
        this.#paint(this.#view.frame);
      });
    }
  }

  /** @param {Frame} frame */
  #paint(frame) {
    const context = this.#context;
    this.#canvas.width = Math.ceil(frame.width * pixelDensity());
    this.#canvas.height = Math.ceil(frame.height * pixelDensity());
    context.scale(this.#canvas.width / frame.width, this.#canvas.height / frame.height);
    context.imageSmoothingQuality = "medium";
    if (!this.picture) {
      return;
    }
    /** @param {Sheet | null} sheet */
    const place = (sheet) =>
      sheet && context.drawImage(sheet.image, ...frame.rectangleOf(sheet.frame.bbox));
    if (this.overview && this.overview !== this.picture) {
      place(this.overview);
      context.clearRect(...frame.rectangleOf(this.picture.frame.bbox));
    }
    place(this.picture);
    place(this.overlay);
    this.#paintAxes(frame);
    this.#paintCursor(frame);
  }

  /** @param {Frame} frame */
  #paintAxes(frame) {
    const context = this.#context;
    const style = getComputedStyle(this.#canvas);
    const [west, south, east, north] = frame.bbox;
    context.font = `11px ${style.fontFamily}`;
    context.strokeStyle = style.getPropertyValue("--sunken");
    Object.assign(context, { textBaseline: "middle", lineJoin: "round", lineWidth: 3 });
    /** @param {string} label @param {number} column @param {number} row @param {number[]} line */
    const mark = (label, column, row, [left, top, width, height]) => {
      const start = Math.max(4, column - context.measureText(label).width / 2);
      context.globalCompositeOperation = "destination-over";
      context.fillStyle = style.getPropertyValue("--line");
      context.fillRect(Math.round(left), Math.round(top), width, height);
      context.globalCompositeOperation = "source-over";
      context.strokeText(label, start, row);
      context.fillStyle = style.getPropertyValue("--text");
      context.fillText(label, start, row);
    };
    for (const { value, label } of ticks(west, east, frame.width / TICK_SPACING + 1)) {
      const column = frame.column(value);
      if (column > LABEL_MARGIN && column < frame.width - LABEL_MARGIN) {
        mark(label, column, frame.height - 10, [column, 0, 1, frame.height]);
      }
    }
    for (const { value, label } of ticks(south, north, frame.height / TICK_SPACING + 1)) {
      const row = frame.row(value);
      if (row > 10 && row < frame.height - LABEL_MARGIN) {
        mark(label, 0, row, [0, row, frame.width, 1]);
      }
    }
  }

  /** @param {Frame} frame */
  #paintCursor(frame) {
    const { cursor } = this.#view;
    if (cursor) {
      const context = this.#context;
      context.arc(frame.column(cursor[0]), frame.row(cursor[1]), 6, 0, 2 * Math.PI);
      Object.assign(context, { strokeStyle: "#101820", lineWidth: 4 }).stroke();
      Object.assign(context, { strokeStyle: "#fff", lineWidth: 2 }).stroke();
    }
  }
}
