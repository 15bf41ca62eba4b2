// The Surfaces tab: from a file and the settings to one or two maps.
import { Problem } from "./api.js";
import { button, element, find, input, select } from "./dom.js";
import { ZOOM_STEP } from "./gestures.js";
import { GridExport } from "./grid_export.js";
import { hideLegend, showLegend } from "./legend.js";
import { errorNotice, note, showNotices, warningNotice } from "./notices.js";
import { counted } from "./numbers.js";
import { Pane } from "./pane.js";
import { exampleSource, quoteLine } from "./source.js";
import { MOST_DRAWN_SITES } from "./surface.js";
import { displaySettings, fitQuery, resetFit, showColumns } from "./surface_settings.js";
import { Task } from "./task.js";
import { View } from "./view.js";

/**
 * @typedef {import("./source.js").Source} Source
 * @typedef {import("./surface.js").Surface} Surface
 * @typedef {import("./notices.js").Notice} Notice
 */

const TOO_MANY_SITES =
  `Contours, mesh and sites are drawn for up to ${counted(MOST_DRAWN_SITES, "site")}.`;

/** @param {number} sent @param {number} total */
function showProgress(sent, total) {
  const bar = find("#progress-bar", HTMLProgressElement);
  const megabytes = (/** @type {number} */ bytes) => (bytes / 1e6).toFixed(1);
  if (sent < total) {
    bar.value = sent / total;
    element("progress-text").textContent = `Uploading ${megabytes(sent)} of ${megabytes(total)} MB`;
  } else {
    bar.removeAttribute("value");
    element("progress-text").textContent = "Building the surface…";
  }
  element("progress").hidden = false;
}

/** @param {Pane} pane @param {Source} source @returns {Promise<Notice[]>} */
async function noticesOf({ surface, failure }, source) {
  if (!surface) {
    const line = failure instanceof Problem && failure.line;
    return [{ ...errorNotice(failure), quote: line ? await quoteLine(source, line) : undefined }];
  }
  const limits = surface.hasGeometry ? [] : [note(TOO_MANY_SITES)];
  return [...surface.info.warnings.map(warningNotice), ...limits];
}

export class SurfacesTab {
  #view = new View();
  #panes;
  #export;
  #update = new Task((signal) => this.#bringUpToDate(signal), (error) => this.#report(error));
  /** @type {Source | null} */
  #source = null;
  #range = [0, 1];
  /** @type {Notice[]} */
  #notices = [];

  /** @param {import("./method_picker.js").Method[]} methods */
  constructor(methods) {
    const view = this.#view;
    const onFailure = (/** @type {unknown} */ error) => this.#report(error);
    const onMethod = () => void this.#update.run();
    const host = { view, methods, range: () => this.#range, onMethod, onFailure };
    this.#panes = [new Pane(host, null), new Pane(host, "linear")];
    element("panes").append(...this.#panes.map((pane) => pane.root));
    this.#export = new GridExport(
      (side) => ({ surface: this.#panes[side].surface, frame: view.frame, range: this.#range }),
      onFailure);
    const { canvas } = this.#panes[0];
    new ResizeObserver(() => view.resize(canvas.clientWidth, canvas.clientHeight)).observe(canvas);
    view.addEventListener("move", () => this.#export.update());
    this.#listen();
    this.#arrangePanes();
    this.#openExample();
  }

  /** @param {File} file */
  openFile(file) {
    select("example").value = "";
    this.#open({ name: file.name, body: file });
  }

  #listen() {
    button("open").addEventListener("click", () => input("file").click());
    input("file").addEventListener("change", () => {
      Array.from(input("file").files ?? []).forEach((file) => this.openFile(file));
      // So that choosing the same file again, once corrected, counts as a change.
      input("file").value = "";
    });
    select("example").addEventListener("change", () => this.#openExample());
    input("compare").addEventListener("change", () => this.#arrangePanes());
    element("display").addEventListener("change", () => this.#update.run());
    element("fit").addEventListener("change", () => this.#update.run());
    button("zoom-in").addEventListener("click", () => this.#view.zoom(ZOOM_STEP));
    button("zoom-out").addEventListener("click", () => this.#view.zoom(1 / ZOOM_STEP));
    button("zoom-fit").addEventListener("click", () => this.#view.fit());
  }

  #arrangePanes() {
    const alone = !input("compare").checked;
    this.#panes[1].root.hidden = element("export-side-field").hidden = alone;
    this.#panes[1].clear();
    this.#update.restart();
  }

  #openExample() {
    const name = select("example").value || "hills.csv";
    exampleSource(name).then(
      (source) => select("example").value === name && this.#open(source),
      (error) => this.#report(error));
  }

  /** @param {Source} source */
  #open(source) {
    this.#source = source;
    element("source-name").textContent = source.name;
    element("source-facts").textContent = "";
    resetFit();
    hideLegend();
    this.#panes.forEach((pane) => pane.clear());
    this.#panes[0].picker.reset();
    this.#view.fit();
    this.#showNotices([]);
    this.#update.restart();
  }

  /** @param {AbortSignal} signal */
  async #bringUpToDate(signal) {
    const source = this.#source;
    if (!source) {
      return;
    }
    const panes = this.#panes.filter((pane) => !pane.root.hidden);
    element("panes").setAttribute("aria-busy", "true");
    try {
      for (const pane of panes) {
        await pane.build(source, fitQuery(), { signal, onProgress: showProgress });
      }
      const notices = await Promise.all(panes.map((pane) => noticesOf(pane, source)));
      signal.throwIfAborted();
      this.#showNotices(notices.flat());
      await this.#describe(panes.find((pane) => pane.surface)?.surface, signal);
      await Promise.all(panes.map((pane) => pane.refresh()));
    } finally {
      element("progress").hidden = true;
      element("panes").setAttribute("aria-busy", "false");
      this.#export.update();
    }
  }

  /**
   * The first surface sets the extent and the colours of both maps.
   * @param {Surface | null | undefined} surface
   * @param {AbortSignal} signal
   */
  async #describe(surface, signal) {
    const { vertices, triangles = 0 } = surface?.info ?? {};
    element("source-facts").textContent =
      vertices ? `${counted(vertices, "site")}, ${counted(triangles, "triangle")}` : "";
    if (!surface) {
      hideLegend();
      return;
    }
    ["contours", "mesh", "sites"].forEach((id) => (input(id).disabled = !surface.hasGeometry));
    const { output, colormap } = displaySettings();
    this.#range = await surface.range(output, signal);
    this.#view.setExtent(surface.info.bbox, Boolean(surface.job.rescale));
    const { columns = [] } = surface.info;
    const name = /^\d*$/.test(columns[2] ?? "") ? "Value" : columns[2];
    const title = output === "value" ? name : select("output").selectedOptions[0].text;
    await showLegend(title, this.#range, colormap, signal);
    await showColumns(surface.source, columns);
  }

  /** @param {Notice[]} notices */
  #showNotices(notices) {
    this.#notices = notices;
    showNotices(element("surface-notices"), notices);
  }

  /** @param {unknown} error */
  #report(error) {
    showNotices(element("surface-notices"), [errorNotice(error), ...this.#notices]);
  }
}
