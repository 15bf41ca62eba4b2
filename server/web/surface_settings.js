// Reads the sidebar's Display and Fit forms.
import { element, input, select } from "./dom.js";
import { columnNames } from "./source.js";

const RELIEF = 0.6; // gentler than the default, so that colours can still be read off the legend
const columnFields = ["column-x", "column-y", "column-value"].map(input);

export function displaySettings() {
  return {
    output: select("output").value,
    colormap: select("colormap").value,
    outside: select("outside").value,
    hillshade: input("hillshade").checked,
    contours: input("contours").checked,
    mesh: input("mesh").checked,
    sites: input("sites").checked,
  };
}

/** @param {number[]} range @returns {import("./api.js").Query} */
export function pictureQuery(range) {
  const { output, colormap, outside, hillshade } = displaySettings();
  const flat = range[0] === range[1];
  const colours = { colormap, range: flat ? "" : range, hillshade: hillshade && RELIEF };
  return { format: "png", outputs: output, outside, ...colours };
}

/** @param {string} name */
const listItem = (name) => (/[,"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);

// A blank field keeps the column that the service chose.
function columnQuery() {
  const [x, y, value] = columnFields.map((field) => field.value.trim());
  if (!x && !y) {
    return { value: listItem(value) };
  }
  const names = columnFields.map((field, i) => field.value.trim() || field.placeholder || `${i}`);
  return { columns: names.map(listItem).join(",") };
}

/** @returns {import("./api.js").Query} */
export function fitQuery() {
  const [low, high] = [input("bound-low").value, input("bound-high").value];
  return {
    ...columnQuery(),
    bounds: low || high ? `${low},${high}` : "",
    max_edge: input("max-edge").value,
    rescale: input("rescale").checked,
  };
}

/** @param {import("./source.js").Source} source @param {string[]} used */
export async function showColumns(source, used) {
  element("columns").hidden = used.length === 0;
  columnFields.forEach((field, i) => (field.placeholder = used[i] ?? ""));
  const names = await columnNames(source, used);
  element("column-names").replaceChildren(...names.map((name) => new Option(name)));
}

export function resetFit() {
  /** @type {HTMLFormElement} */ (element("fit")).reset();
  element("columns").hidden = false;
  element("column-names").replaceChildren();
  columnFields.forEach((field) => (field.placeholder = ""));
}
