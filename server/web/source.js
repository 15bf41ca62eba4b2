// The file that a surface is made from. The service reads it; the page only peeks.
import { address, request } from "./api.js";

/** @typedef {{name: string, body: Blob, url?: string}} Source An example has a `url`. */

const HEADER_BYTES = 16 << 10;
const QUOTABLE_BYTES = 8 << 20;
const QUOTE_LENGTH = 300;

/** @param {string} name @returns {Promise<Source>} */
export async function exampleSource(name) {
  const url = address(`assets/${name}`);
  return { name, url, body: (await request("GET", url)).body };
}

/**
 * The whole lines in the first `bytes`, if the file can still be read.
 * @param {Source} source
 * @param {number} bytes
 */
async function firstLines({ body }, bytes) {
  const text = await body.slice(0, bytes).text().catch(() => "");
  const lines = text.includes("\0") ? [] : text.split(/\r\n|\r|\n/);
  return body.size > bytes ? lines.slice(0, -1) : lines;
}

/**
 * @param {Source} source
 * @param {number} line counted from 1
 * @returns {Promise<string | undefined>}
 */
export async function quoteLine(source, line) {
  return (await firstLines(source, QUOTABLE_BYTES))[line - 1]?.slice(0, QUOTE_LENGTH);
}

/**
 * Suggestions for the column fields: the cells of the row that holds the names in use.
 * @param {Source} source
 * @param {string[]} used
 */
export async function columnNames(source, used) {
  for (const line of await firstLines(source, HEADER_BYTES)) {
    for (const delimiter of ["\t", ";", ",", "|", " "]) {
      const cell = new RegExp(`"(?:[^"]|"")*"|[^${delimiter}]+`, "g");
      const names = (line.replace(/^#\s*/, "").match(cell) ?? []).map((name) =>
        name.trim().replace(/^"(.*)"$/, "$1").replaceAll('""', '"'));
      if (used.length > 0 && used.every((name) => names.includes(name))) {
        return names;
      }
    }
  }
  return used;
}
