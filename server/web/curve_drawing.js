// The board's SVG paths, in the board's own coordinates.
import { find } from "./dom.js";
import { BOARD } from "./point_editor.js";

/**
 * @typedef {{point: number[], tangent: number[], curvature: number | null}} Sample
 * @typedef {number[][]} Line
 */

const COMB_SCALE = 0.8; // a tooth's length at curvature 1
const LONGEST_TOOTH = 1.6;
const SAMPLES_PER_TOOTH = 4;

/** @param {string} id @param {Line[]} lines */
function trace(id, lines) {
  const path = lines.filter((line) => line.length > 0).map((line) => `M${line.join("L")}`);
  find(`#${id}`, SVGPathElement).setAttribute("d", path.join(""));
}

/**
 * The tip of a tooth, on the outside of the bend. Tight bends level off.
 * @param {Sample} sample
 */
function toothTip({ point: [x, y], tangent: [dx, dy], curvature }) {
  const length = LONGEST_TOOTH * Math.tanh((COMB_SCALE * (curvature ?? 0)) / LONGEST_TOOTH);
  const scale = length / (Math.hypot(dx, dy) || 1);
  return [x + dy * scale, y - dx * scale];
}

export function drawGraticule() {
  const [width, height] = BOARD;
  find("#drawing", SVGSVGElement).setAttribute("viewBox", `0 0 ${width} ${height}`);
  trace("graticule", [
    ...Array.from({ length: width - 1 }, (_, i) => [[i + 1, 0], [i + 1, height]]),
    ...Array.from({ length: height - 1 }, (_, i) => [[0, i + 1], [width, i + 1]]),
  ]);
}

/** @param {Sample[]} samples @param {boolean} withComb */
export function drawCurve(samples, withComb) {
  const combed = withComb ? samples : [];
  const teeth = combed.filter((_, i) => i % SAMPLES_PER_TOOTH === 0);
  trace("curve", [samples.map(({ point }) => point)]);
  trace("comb", teeth.map((sample) => [sample.point, toothTip(sample)]));
  trace("comb-outline", [combed.map(toothTip)]);
}

/** @param {Line} polygon */
export function drawPolygon(polygon) {
  trace("polygon", [polygon]);
}

/**
 * Neighbours differ in colour.
 * @param {Line[]} polygons
 */
export function drawParts(polygons) {
  trace("parts-even", polygons.filter((_, i) => i % 2 === 0));
  trace("parts-odd", polygons.filter((_, i) => i % 2 === 1));
}
