// One map: its surface, and the requests that keep its picture, overlay and readout current.
import { find, make } from "./dom.js";
import { steer } from "./gestures.js";
import { MapCanvas, pixelDensity } from "./map_canvas.js";
import { MethodPicker } from "./method_picker.js";
import { brief, resolved } from "./numbers.js";
import { Overlay } from "./overlay.js";
import { Surface } from "./surface.js";
import { displaySettings, pictureQuery } from "./surface_settings.js";
import { Task } from "./task.js";

/**
 * @typedef {object} Host What the maps share.
 * @property {import("./view.js").View} view
 * @property {import("./method_picker.js").Method[]} methods
 * @property {() => number[]} range
 * @property {() => void} onMethod
 * @property {(error: unknown) => void} onFailure
 */

const REST_MS = 70; // how long the view must rest before a new picture is worth asking for
const SLOW_MS = 400;
// Two samples to a pixel each way keep slivers, as between ship tracks, from turning into speckle.
const OVERSAMPLING = 2;
const MOST_PIXELS = 3e6;

export class Pane {
  #host;
  #map;
  #tasks;
  #restTimer = 0;
  /** @type {Surface | null} */
  surface = null;
  /**
   * Why there is no surface.
   * @type {unknown}
   */
  failure = null;

  /** @param {Host} host @param {string | null} method see MethodPicker */
  constructor(host, method) {
    const template = find("#pane", HTMLTemplateElement).content;
    this.root = find(".pane", HTMLElement, document.importNode(template, true));
    this.canvas = find("canvas", HTMLCanvasElement, this.root);
    const head = find(".pane-head", HTMLElement, this.root);
    this.picker = new MethodPicker(head, host.methods, method, host.onMethod);
    this.#host = host;
    this.#map = new MapCanvas(this.canvas, host.view);
    this.#tasks = {
      picture: new Task((signal) => this.#loadPicture(signal), host.onFailure),
      overlay: new Task((signal) => this.#drawOverlay(signal), host.onFailure),
      readout: new Task((signal) => this.#readCursor(signal), host.onFailure),
    };
    steer(this.canvas, host.view);
    host.view.addEventListener("cursor", () => this.#tasks.readout.run());
    host.view.addEventListener("move", () => {
      clearTimeout(this.#restTimer);
      this.#restTimer = setTimeout(() => this.#followView(), REST_MS);
    });
  }

  /**
   * Does nothing if the surface is as asked. The old picture stays until `refresh`.
   * @param {import("./source.js").Source} source
   * @param {import("./api.js").Query} options
   * @param {import("./api.js").Options} upload
   */
  async build(source, options, upload) {
    const job = { ...this.picker.query, ...options };
    const sameJob = JSON.stringify(this.surface?.job) === JSON.stringify(job);
    if (sameJob && this.surface?.source === source) {
      return;
    }
    try {
      const surface = await Surface.build(source, job, upload);
      if (upload.signal?.aborted) {
        surface.close();
      } else {
        this.#adopt(surface);
      }
    } catch (error) {
      if (!upload.signal?.aborted) {
        this.clear();
        this.failure = error;
        this.#hint("No surface: see the error below.");
      }
    }
    upload.signal?.throwIfAborted();
  }

  clear() {
    this.#adopt(null);
    this.#map.clear();
    this.#tasks.readout.run();
    this.#hint("");
  }

  /** Settles when the picture is there; the overlay may take longer. */
  refresh() {
    this.#map.overview = null;
    this.#tasks.readout.run();
    return this.#followView();
  }

  #followView() {
    clearTimeout(this.#restTimer);
    this.#tasks.overlay.restart();
    return this.#tasks.picture.restart();
  }

  /** @param {Surface | null} surface */
  #adopt(surface) {
    Object.values(this.#tasks).forEach((task) => task.cancel());
    this.surface?.close();
    this.surface = surface;
    this.failure = null;
    this.picker.describe(surface?.info);
  }

  /** @param {string} text */
  #hint(text) {
    find(".map-hint", HTMLElement, this.root).textContent = text;
  }

  /** @param {AbortSignal} signal */
  async #loadPicture(signal) {
    const { surface } = this;
    const { frame } = this.#host.view;
    if (!surface) {
      return;
    }
    const density = Math.min(OVERSAMPLING, Math.sqrt(MOST_PIXELS / (frame.width * frame.height)));
    const reply = await surface.grid({
      ...pictureQuery(this.#host.range()),
      bbox: frame.bbox,
      nx: Math.ceil(frame.width * density),
      ny: Math.ceil(frame.height * density),
      registration: "cell",
    }, signal);
    const image = await createImageBitmap(reply.body);
    signal.throwIfAborted();
    this.#map.picture = { image, frame };
    if (frame.contains(surface.info.bbox)) {
      this.#map.overview = this.#map.picture;
    }
    this.#map.repaint();
  }

  /** @param {AbortSignal} signal */
  async #drawOverlay(signal) {
    const { surface } = this;
    if (!surface) {
      return;
    }
    const layers = surface.hasGeometry ? displaySettings() : null;
    const overlay = new Overlay(this.#host.view.frame, pixelDensity(), signal);
    if (layers?.mesh) {
      await overlay.drawMesh(await this.#geometry(surface, "mesh", signal));
    }
    if (layers?.contours) {
      await overlay.drawContours(await this.#geometry(surface, "contours", signal));
    }
    if (layers?.sites) {
      await overlay.drawSites(await this.#geometry(surface, "mesh", signal));
    }
    signal.throwIfAborted();
    const crowded = overlay.crowded.join(" and ");
    this.#hint(crowded && `Zoom in to see the ${crowded}.`);
    this.#map.overlay = overlay;
    this.#map.repaint();
  }

  /**
   * The download goes on for the next run when this one is cancelled.
   * @param {Surface} surface
   * @param {"mesh" | "contours"} kind
   * @param {AbortSignal} signal
   * @returns {Promise<import("./surface.js").Geometry>}
   */
  #geometry(surface, kind, signal) {
    // The overlay on show may be that of an earlier surface, so it must not linger.
    const withdraw = (/** @type {string} */ hint) => {
      this.#hint(hint);
      this.#map.overlay = null;
      this.#map.repaint();
    };
    const timer = setTimeout(() => withdraw(`Loading the ${kind}…`), SLOW_MS);
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      signal.addEventListener("abort", () => reject(signal.reason));
      surface.geometry(kind).then(resolve, (error) => {
        if (!signal.aborted) {
          withdraw(`No ${kind}: see the error below.`);
        }
        reject(error);
      });
    }).finally(() => clearTimeout(timer));
  }

  /** @param {AbortSignal} signal */
  async #readCursor(signal) {
    const readout = find(".readout", HTMLElement, this.root);
    const { cursor, frame } = this.#host.view;
    if (!cursor || !this.surface) {
      readout.replaceChildren();
      return;
    }
    const found = await this.surface.probe(cursor, displaySettings().outside, signal);
    const rows = {
      Value: found ? brief(found[0]) : "outside",
      Slope: found ? brief(Math.hypot(found[1], found[2]), 4) : "–",
      x: resolved(cursor[0], frame.unitX),
      y: resolved(cursor[1], frame.unitY),
    };
    readout.replaceChildren(
      ...Object.entries(rows).flatMap(([name, text]) => [make("span", name), make("b", text)]));
  }
}
