// The colour bar. The service paints it, as a plane that rises from 0 to 1, so it matches the maps.
import { address, jsonBody, request } from "./api.js";
import { contextOf, element, find, make } from "./dom.js";
import { brief, resolved, ticks } from "./numbers.js";

const PLANE = {
  method: "linear",
  mesh: { vertices: [[0, 0], [1, 0], [0, 1]] },
  data: { values: [0, 1, 0] },
};
const CHARACTER_WIDTH = 8; // pixels, generously
const scale = element("legend-ticks");
let paintedColormap = "";
let shownRange = [0, 1];

/** @param {string} colormap @param {AbortSignal} signal */
async function paintRamp(colormap, signal) {
  const canvas = find("#legend-ramp", HTMLCanvasElement);
  const query = { format: "png", colormap, bbox: [0, 0, 1, 0], nx: canvas.width, ny: 1 };
  const reply = await request("POST", address("v1/grid", query), { body: jsonBody(PLANE), signal });
  contextOf(canvas).drawImage(await createImageBitmap(reply.body), 0, 0);
  paintedColormap = colormap;
}

/**
 * Both ends, and the round numbers that fit between.
 * @param {number[]} range
 * @param {number} width
 */
function marksOf([low, high], width) {
  if (low === high) {
    return [{ share: 0, label: "" }, { share: 0.5, label: brief(low) }, { share: 1, label: "" }];
  }
  const [first, last] = [low, high].map((end) => resolved(end, (high - low) / 1000));
  const room = (CHARACTER_WIDTH * Math.max(first.length, last.length, 4) * 1.8) / width;
  const inner = ticks(low, high, Math.min(6, 1 / room))
    .map(({ value, label }) => ({ share: (value - low) / (high - low), label }))
    .filter(({ share }) => share > room && share < 1 - room);
  return [{ share: 0, label: first }, ...inner, { share: 1, label: last }];
}

function placeMarks() {
  scale.replaceChildren(...marksOf(shownRange, scale.clientWidth).map(({ share, label }) => {
    const mark = make("span", label);
    mark.style.left = `${100 * share}%`;
    return mark;
  }));
}

new ResizeObserver(placeMarks).observe(scale);

/**
 * @param {string} title
 * @param {number[]} range
 * @param {string} colormap
 * @param {AbortSignal} signal
 */
export async function showLegend(title, range, colormap, signal) {
  if (colormap !== paintedColormap) {
    await paintRamp(colormap, signal);
  }
  element("legend").hidden = false;
  element("legend-title").textContent = title;
  shownRange = range;
  placeMarks();
}

export function hideLegend() {
  element("legend").hidden = true;
}
