// Draws contours, mesh and sites on a sheet of their own, in slices so that the page stays alive.
import { contextOf, make } from "./dom.js";
import { clamp } from "./numbers.js";
import { pause } from "./task.js";

/** @typedef {import("./view.js").Frame} Frame */

const BATCH = 500; // items in one path
const SLICE_MS = 12;
// With fewer pixels to each than this, they would merge into a wash.
const PIXELS_PER_EDGE = 8;
const PIXELS_PER_SITE = 16;

/**
 * The offsets of the items that may show.
 * @param {Float64Array} items
 * @param {2 | 4} stride 2 for points and 4 for segments
 * @param {Frame} frame
 */
function visible(items, stride, { bbox: [west, south, east, north] }) {
  const offsets = new Uint32Array(items.length / stride);
  let count = 0;
  for (let at = 0; at < items.length; at += stride) {
    const x0 = items[at], y0 = items[at + 1];
    const x1 = items[at + stride - 2], y1 = items[at + stride - 1];
    if ((x0 >= west || x1 >= west) && (x0 <= east || x1 <= east) &&
        (y0 >= south || y1 >= south) && (y0 <= north || y1 <= north)) {
      offsets[count++] = at;
    }
  }
  return offsets.subarray(0, count);
}

export class Overlay {
  #context;
  #signal;
  #sliceStart = performance.now();
  /**
   * The layers that were too dense to draw.
   * @type {string[]}
   */
  crowded = [];

  /**
   * @param {Frame} frame
   * @param {number} density device pixels to one of CSS
   * @param {AbortSignal} signal
   */
  constructor(frame, density, signal) {
    this.frame = frame;
    this.image = make("canvas");
    this.image.width = Math.ceil(frame.width * density);
    this.image.height = Math.ceil(frame.height * density);
    this.#context = contextOf(this.image, { willReadFrequently: true });
    this.#context.scale(this.image.width / frame.width, this.image.height / frame.height);
    this.#signal = signal;
  }

  /** @param {import("./surface.js").Geometry} geometry */
  async drawContours({ contours }) {
    await this.#stroke(contours, visible(contours, 4, this.frame), "rgb(4 8 14 / 60%)", 0.9);
  }

  /** @param {import("./surface.js").Geometry} geometry */
  async drawMesh({ edges, breaklines }) {
    const offsets = visible(edges, 4, this.frame);
    if (this.#pixelsEach(offsets) < PIXELS_PER_EDGE) {
      this.crowded.push("mesh");
      return;
    }
    const width = clamp(Math.sqrt(this.#pixelsEach(offsets)) / 30, 0.4, 1.2);
    await this.#stroke(edges, offsets, "rgb(255 255 255 / 75%)", width);
    await this.#stroke(breaklines, visible(breaklines, 4, this.frame), "#ff4fd8", 2.5);
  }

  /** @param {import("./surface.js").Geometry} geometry */
  async drawSites({ sites }) {
    const offsets = visible(sites, 2, this.frame);
    if (this.#pixelsEach(offsets) < PIXELS_PER_SITE) {
      this.crowded.push("sites");
      return;
    }
    const radius = clamp(Math.sqrt(this.#pixelsEach(offsets)) / 16, 1, 3.5);
    const context = this.#context;
    context.fillStyle = "#ff7a59";
    context.strokeStyle = "#2a0f08";
    context.lineWidth = radius / 2;
    await this.#inBatches(offsets, (batch) => {
      for (const at of batch) {
        const [column, row] = [this.frame.column(sites[at]), this.frame.row(sites[at + 1])];
        context.moveTo(column + radius, row);
        context.arc(column, row, radius, 0, 2 * Math.PI);
      }
      context.stroke();
      context.fill();
    });
  }

  /** @param {Uint32Array} offsets */
  #pixelsEach(offsets) {
    return (this.frame.width * this.frame.height) / offsets.length;
  }

  /**
   * @param {Float64Array} segments
   * @param {Uint32Array} offsets
   * @param {string} strokeStyle
   * @param {number} lineWidth
   */
  #stroke(segments, offsets, strokeStyle, lineWidth) {
    const { frame } = this;
    const context = Object.assign(this.#context, { strokeStyle, lineWidth });
    return this.#inBatches(offsets, (batch) => {
      for (const at of batch) {
        context.moveTo(frame.column(segments[at]), frame.row(segments[at + 1]));
        context.lineTo(frame.column(segments[at + 2]), frame.row(segments[at + 3]));
      }
      context.stroke();
    });
  }

  /** @param {Uint32Array} offsets @param {(batch: Uint32Array) => void} draw */
  async #inBatches(offsets, draw) {
    for (let first = 0; first < offsets.length; first += BATCH) {
      this.#context.beginPath();
      draw(offsets.subarray(first, first + BATCH));
      // Reading a pixel makes the browser paint now, and not everything in one go at the end.
      this.#context.getImageData(0, 0, 1, 1);
      if (performance.now() - this.#sliceStart > SLICE_MS) {
        await pause(0);
        this.#signal.throwIfAborted();
        this.#sliceStart = performance.now();
      }
    }
  }
}
