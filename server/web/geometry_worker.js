// Parses a mesh or contours away from the page's thread, into arrays that are cheap to hand over.
// The mesh gives `sites`, `edges` and `breaklines`; contours give `contours`. A site is x and y,
// and a segment is x and y of both ends.

/** @param {number[][][]} lines */
function segmentsOf(lines) {
  const segments = new Float64Array(4 * lines.reduce((sum, line) => sum + line.length - 1, 0));
  let at = 0;
  for (const line of lines) {
    for (let i = 1; i < line.length; i++, at += 4) {
      segments.set(line[i - 1], at);
      segments.set(line[i], at + 2);
    }
  }
  return segments;
}

/** @param {{vertices: number[][], triangles: number[][], breaklines?: number[][]}} mesh */
function flattenMesh({ vertices, triangles, breaklines = [] }) {
  const used = new Uint8Array(vertices.length);
  const keys = new Float64Array(3 * triangles.length);
  triangles.forEach((corners, t) => corners.forEach((a, k) => {
    const b = corners[(k + 1) % 3];
    used[a] = 1;
    keys[3 * t + k] = Math.min(a, b) * vertices.length + Math.max(a, b);
  }));
  const distinct = keys.sort().filter((key, i) => key !== keys[i - 1]);
  const edges = new Float64Array(4 * distinct.length);
  distinct.forEach((key, i) => {
    edges.set(vertices[Math.floor(key / vertices.length)], 4 * i);
    edges.set(vertices[key % vertices.length], 4 * i + 2);
  });
  return {
    sites: Float64Array.from(vertices.filter((_, i) => used[i]).flat()),
    edges,
    breaklines: segmentsOf(breaklines.map((path) => path.map((i) => vertices[i]))),
  };
}

/** @param {{features: {geometry: {coordinates: number[][]}}[]}} collection */
function flattenContours({ features }) {
  return { contours: segmentsOf(features.map(({ geometry }) => geometry.coordinates)) };
}

self.onmessage = async ({ data: { kind, body } }) => {
  try {
    const parsed = JSON.parse(await body.text());
    const arrays = kind === "mesh" ? flattenMesh(parsed) : flattenContours(parsed);
    self.postMessage(arrays, { transfer: Object.values(arrays).map((array) => array.buffer) });
  } catch (error) {
    // A rejected promise would not reach the page.
    reportError(error);
  }
};
