// The view as a download, and as a curl command that needs nothing stored.
import { address } from "./api.js";
import { copyOnClick, curl } from "./command.js";
import { button, element, input, make, select } from "./dom.js";
import { resolved } from "./numbers.js";
import { displaySettings, pictureQuery } from "./surface_settings.js";

/**
 * @typedef {import("./surface.js").Surface} Surface
 * @typedef {{surface: Surface | null, frame: import("./view.js").Frame, range: number[]}} Shown
 */

const LINK_LIFE_MS = 60000;

/**
 * The part of the view that has something in it.
 * @param {Surface} surface
 * @param {Shown["frame"]} frame
 */
function exportedBbox(surface, frame) {
  const units = [frame.unitX, frame.unitY];
  const seen = frame.bbox.map((side, i) => Number(resolved(side, units[i % 2])));
  const cut = seen.map((side, i) => (i < 2 ? Math.max : Math.min)(side, surface.info.bbox[i]));
  return displaySettings().outside || cut[0] >= cut[2] || cut[1] >= cut[3] ? seen : cut;
}

/** @param {Surface} surface @param {Shown} shown */
function gridQuery(surface, { frame, range }) {
  const format = select("format").value;
  const { output, outside } = displaySettings();
  const bbox = exportedBbox(surface, frame);
  const sides = frame.rectangleOf(bbox).slice(2);
  const longer = input("grid-size").valueAsNumber || 2;
  const scale = longer / Math.max(...sides);
  const [nx, ny] = sides.map((side) => Math.max(2, Math.round(scale * side)));
  const look = format === "png" ? pictureQuery(range) : { format, outputs: output, outside };
  return { bbox, nx, ny, ...look };
}

/** @param {Surface} surface */
function fileName({ source }) {
  const format = select("format").value;
  return `${source.name.replace(/\.\w+$/, "")}-grid.${format === "geotiff" ? "tif" : format}`;
}

/** @param {Surface} surface @param {Shown} shown */
function commandFor(surface, shown) {
  const { name, url } = surface.source;
  const target = address("v1/grid", { ...surface.job, ...gridQuery(surface, shown) });
  const body = url ? "@-" : `@./${name}`;
  const send = curl("--data-binary", body, "-o", `./${fileName(surface)}`, target);
  return url ? `${curl(url)} |\n${send}` : send;
}

export class GridExport {
  #shown;
  #downloading = false;

  /** @param {(side: number) => Shown} shown @param {(error: unknown) => void} onFailure */
  constructor(shown, onFailure) {
    this.#shown = () => shown(input("compare").checked ? select("export-side").selectedIndex : 0);
    copyOnClick(button("copy-surface"), element("surface-command"));
    element("export").addEventListener("input", () => this.update());
    element("export").addEventListener("change", () => this.update());
    element("export").addEventListener("submit", async (event) => {
      event.preventDefault();
      this.#downloading = true;
      this.update();
      await this.#download().catch(onFailure);
      this.#downloading = false;
      this.update();
    });
  }

  update() {
    const shown = this.#shown();
    element("surface-command").textContent = shown.surface ? commandFor(shown.surface, shown) : "";
    button("copy-surface").disabled = !shown.surface;
    button("download").disabled = !shown.surface || this.#downloading;
    button("download").textContent = this.#downloading ? "Downloading…" : "Download";
  }

  async #download() {
    const shown = this.#shown();
    if (shown.surface) {
      const link = make("a");
      link.download = fileName(shown.surface);
      const reply = await shown.surface.grid(gridQuery(shown.surface, shown));
      link.href = URL.createObjectURL(reply.body);
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), LINK_LIFE_MS);
    }
  }
}
