// The Curves tab. Each change builds a temporary curve and samples it.
import { address, jsonBody, jsonOf } from "./api.js";
import { copyOnClick, curl } from "./command.js";
import { drawCurve, drawGraticule, drawParts, drawPolygon } from "./curve_drawing.js";
import { button, element, find, input, select } from "./dom.js";
import { errorNotice, showNotices, warningNotice } from "./notices.js";
import { brief, counted } from "./numbers.js";
import { PointEditor } from "./point_editor.js";
import { Task } from "./task.js";
import { TemporaryModel } from "./temporary.js";

/**
 * @typedef {number | number[]} Item a number on a graph and a vector on a route
 * @typedef {object} CurveMethod
 * @property {string} name
 * @property {string} summary
 * @property {boolean} default
 * @property {boolean} interpolates
 * @property {boolean} subdivides
 * @property {string[]} data
 * @property {string[]} options
 */

const SAMPLING = { n: 801, outputs: "value,d1,curvature" };
const SLIDERS = ["spline-degree", "beta1", "beta2", "steps", "cut"];

/** @param {CurveMethod} method @param {number} pointCount */
function showFields({ name, summary, interpolates, subdivides, options }, pointCount) {
  const fields = {
    shape: interpolates,
    ends: options.includes("ends"),
    "spline-degree": name === "spline",
    beta1: options.includes("beta1"),
    beta2: options.includes("beta2"),
    closed: options.includes("closed"),
    steps: subdivides,
    cut: subdivides,
  };
  Object.entries(fields).forEach(([id, shown]) => (element(`${id}-field`).hidden = !shown));
  // A periodic graph would need its first and last point at one height.
  const periodic = find("#periodic", HTMLOptionElement);
  periodic.disabled = select("shape").value === "graph";
  if (periodic.disabled && periodic.selected) {
    select("ends").selectedIndex = 0;
  }
  input("spline-degree").max = String(Math.min(9, pointCount - 1));
  SLIDERS.forEach((id) => (element(`${id}-value`).textContent = input(id).value));
  element("curve-summary").textContent = summary;
}

/** @param {CurveMethod} method @param {number[][]} points */
function jobFor({ name, interpolates, options: accepted }, points) {
  const settings = {
    ends: select("ends").value,
    degree: name === "spline" ? input("spline-degree").valueAsNumber : undefined,
    beta1: input("beta1").valueAsNumber,
    beta2: input("beta2").valueAsNumber,
    closed: input("closed").checked,
  };
  const options = Object.fromEntries(
    Object.entries(settings).filter(([key]) => accepted.includes(key)));
  if (!interpolates) {
    return { method: name, data: { control_points: points }, options };
  }
  if (select("shape").value === "route") {
    return { method: name, data: { y: points }, options };
  }
  const sorted = [...points].sort((a, b) => a[0] - b[0]);
  const data = { x: sorted.map(([x]) => x), y: sorted.map(([, y]) => y) };
  return { method: name, data, options };
}

/** @param {object} job @param {TemporaryModel} curve */
function commandFor(job, curve) {
  const build = curl("-d", JSON.stringify(job), address("v1/temporary/curves"));
  return `${build} &&\n${curl(curve.address("grid", { ...SAMPLING, format: "csv" }))}`;
}

/** @param {TemporaryModel} curve @returns {Promise<import("./curve_drawing.js").Sample[]>} */
async function sample(curve) {
  /** @type {{x: number[], value: Item[], d1: Item[], curvature: number[]}} */
  const grid = await jsonOf(await curve.request("GET", "grid", SAMPLING));
  return grid.x.map((x, i) => {
    const [value, d1] = [grid.value[i], grid.d1[i]];
    return {
      point: Array.isArray(value) ? value : [x, value],
      tangent: Array.isArray(d1) ? d1 : [1, d1],
      curvature: grid.curvature[i],
    };
  });
}

/**
 * @param {TemporaryModel} curve
 * @param {CurveMethod} method
 * @returns {Promise<{polygons: number[][][], facts: string}>}
 */
async function subdivide(curve, method) {
  const steps = input("steps").valueAsNumber;
  if (!method.subdivides) {
    return { polygons: [], facts: "Choose bezier or beta-spline to subdivide a control polygon." };
  }
  if (steps === 0) {
    return { polygons: [], facts: "Each step cuts every segment in two." };
  }
  const body = jsonBody({ at: input("cut").valueAsNumber, steps });
  const reply = await curve.request("POST", "subdivide", {}, { body });
  const { polygons, in_convex_hull: inHull } = await jsonOf(reply);
  const hull = `They ${inHull ? "stay within" : "may leave"} the convex hull of the points.`;
  return { polygons, facts: `${counted(polygons.length, "polygon")}. ${hull}` };
}

/**
 * @param {{degree: number, segments: number}} info
 * @param {{curvature: number | null}[]} samples
 */
function factsOf({ degree, segments }, samples) {
  const sharpest = Math.max(...samples.map(({ curvature }) => Math.abs(curvature ?? 0)));
  const bend = sharpest > 1e-9 ? `, tightest radius about ${brief(1 / sharpest, 2)}` : "";
  return `${counted(segments, "segment")} of degree ${degree}${bend}`;
}

export class CurvesTab {
  #methods;
  #redraw = new Task(() => this.#draw(), (error) => this.#report(error));
  #editor = new PointEditor(() => this.#redraw.run());

  /** @param {CurveMethod[]} methods */
  constructor(methods) {
    // The board has no way to enter knots.
    this.#methods = methods.filter(({ data }) => !data.includes("knots"));
    for (const { name, default: usual } of this.#methods) {
      select("curve-method").add(new Option(name, name, usual, usual));
    }
    for (const form of [element("curve-form"), element("subdivision")]) {
      form.addEventListener("input", () => this.#redraw.run());
      form.addEventListener("change", () => this.#redraw.run());
    }
    copyOnClick(button("copy-curve"), element("curve-command"));
    drawGraticule();
    this.#redraw.run();
  }

  async #draw() {
    const method = this.#methods[select("curve-method").selectedIndex];
    const points = [...this.#editor.points];
    showFields(method, points.length);
    const job = jobFor(method, points);
    drawPolygon(method.interpolates ? [] : [...points, ...(job.options.closed ? [points[0]] : [])]);
    const curve = await TemporaryModel.build("curves", {}, { body: jsonBody(job) });
    const [samples, parts] = await Promise.all([sample(curve), subdivide(curve, method)]);
    drawCurve(samples, input("curvature").checked);
    drawParts(parts.polygons);
    element("subdivision-facts").textContent = parts.facts;
    element("curve-facts").textContent = factsOf(curve.info, samples);
    element("curve-command").textContent = commandFor(job, curve);
    showNotices(element("curve-notices"), curve.info.warnings.map(warningNotice));
  }

  /** @param {unknown} error */
  #report(error) {
    drawCurve([], false);
    drawParts([]);
    for (const id of ["curve-facts", "subdivision-facts", "curve-command"]) {
      element(id).textContent = "";
    }
    showNotices(element("curve-notices"), [errorNotice(error)]);
  }
}
