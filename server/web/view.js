// The part of the plane that the maps show, and the cursor that they share.
import { clamp } from "./numbers.js";

const MARGIN = 0.86; // the share of a map that the data fill at first
const LEAST_ZOOM = 0.2;
const MOST_ZOOM = 1e6;
const THINNEST_SHAPE = 50; // data longer and thinner than this are stretched to fill the map

/** A rectangle of the plane on `width` by `height` CSS pixels, with north up. */
export class Frame {
  /** @param {number[]} bbox @param {number} width @param {number} height */
  constructor(bbox, width, height) {
    this.bbox = bbox;
    this.width = width;
    this.height = height;
    this.unitX = (bbox[2] - bbox[0]) / width;
    this.unitY = (bbox[3] - bbox[1]) / height;
  }

  /** @param {number} x */
  column(x) {
    return (x - this.bbox[0]) / this.unitX;
  }

  /** @param {number} y */
  row(y) {
    return (this.bbox[3] - y) / this.unitY;
  }

  /** @param {number} column @param {number} row */
  pointAt(column, row) {
    return [this.bbox[0] + column * this.unitX, this.bbox[3] - row * this.unitY];
  }

  /** @param {number[]} bbox @returns {[number, number, number, number]} left, top, width, height */
  rectangleOf([west, south, east, north]) {
    const [width, height] = [(east - west) / this.unitX, (north - south) / this.unitY];
    return [this.column(west), this.row(north), width, height];
  }

  /** @param {number[]} bbox */
  contains([west, south, east, north]) {
    const [left, bottom, right, top] = this.bbox;
    return left <= west && bottom <= south && east <= right && north <= top;
  }
}

/** Fires "move" when the frame changes and "cursor" when the cursor does. */
export class View extends EventTarget {
  #bbox = [0, 0, 1, 1];
  #stretched = false;
  #centre = [0.5, 0.5];
  #zoom = 1;
  #size = [1, 1];
  /** @type {number[] | null} */
  cursor = null;

  get frame() {
    const [width, height] = this.#size;
    const [west, south, east, north] = this.#bbox;
    const fit = [(east - west) / width, (north - south) / height];
    const units = this.#stretched ? fit : fit.map(() => Math.max(...fit));
    const [dx, dy] = units.map((unit, i) => (unit * this.#size[i]) / (2 * MARGIN * this.#zoom));
    const [x, y] = this.#centre;
    return new Frame([x - dx, y - dy, x + dx, y + dy], width, height);
  }

  /**
   * Starts afresh unless the extent is as before.
   * @param {number[]} bbox
   * @param {boolean} stretch
   */
  setExtent(bbox, stretch) {
    const shape = (bbox[2] - bbox[0]) / (bbox[3] - bbox[1]);
    const stretched = stretch || Math.max(shape, 1 / shape) > THINNEST_SHAPE;
    if (String(bbox) !== String(this.#bbox) || stretched !== this.#stretched) {
      this.#bbox = bbox;
      this.#stretched = stretched;
      this.setCursor(null);
      this.fit();
    }
  }

  /** @param {number} width @param {number} height */
  resize(width, height) {
    if (width > 0 && height > 0) {
      this.#size = [width, height];
      this.dispatchEvent(new Event("move"));
    }
  }

  fit() {
    const [west, south, east, north] = this.#bbox;
    this.#centre = [(west + east) / 2, (south + north) / 2];
    this.#zoom = 1;
    this.dispatchEvent(new Event("move"));
  }

  /**
   * Drags the picture by so many pixels.
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    const [width, height] = this.#size;
    this.#centre = this.frame.pointAt(width / 2 - right, height / 2 - down);
    this.dispatchEvent(new Event("move"));
  }

  /** @param {number} factor @param {number[]} [anchor] the point that stays in place */
  zoom(factor, anchor = this.#centre) {
    const zoom = clamp(this.#zoom * factor, LEAST_ZOOM, MOST_ZOOM);
    this.#centre = anchor.map((at, i) => at + ((this.#centre[i] - at) * this.#zoom) / zoom);
    this.#zoom = zoom;
    this.dispatchEvent(new Event("move"));
  }

  /** @param {number[] | null} point */
  setCursor(point) {
    this.cursor = point;
    this.dispatchEvent(new Event("cursor"));
  }
}
