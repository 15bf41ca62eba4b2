// Errors, warnings and notes, in the service's own words.
import { Problem } from "./api.js";
import { make } from "./dom.js";

/**
 * @typedef {object} Notice
 * @property {"error" | "warning" | "note"} tone
 * @property {string} title
 * @property {string} text
 * @property {string} [quote] a line of the file
 */

const MOST_INDICES = 4;

/** @param {unknown} error @returns {Notice} */
export function errorNotice(error) {
  let title = "Error";
  if (error instanceof Problem && (error.line || error.pointer)) {
    title = error.line ? `Error on line ${error.line}` : `Error at ${error.pointer}`;
  }
  return { tone: "error", title, text: error instanceof Error ? error.message : String(error) };
}

/** @param {import("./api.js").Warning} warning @returns {Notice} */
export function warningNotice({ detail, count, indices }) {
  const listed = indices.slice(0, MOST_INDICES);
  const more = count > listed.length ? ", …" : "";
  const where = listed.length ? ` (Counted from 0: ${listed.join(", ")}${more})` : "";
  return { tone: "warning", title: "Warning", text: detail + where };
}

/** @param {string} text @returns {Notice} */
export const note = (text) => ({ tone: "note", title: "Note", text });

/**
 * Replaces the area's notices, showing each text once.
 * @param {HTMLElement} area
 * @param {Notice[]} notices
 */
export function showNotices(area, notices) {
  const distinct = new Map(notices.map((notice) => [notice.text, notice]));
  const boxes = [...distinct.values()].map(({ tone, title, text, quote }) => {
    const box = make("div", make("strong", title), " ", text, make("pre", quote ?? ""));
    box.className = `notice ${tone}`;
    return box;
  });
  // A screen reader announces every replacement.
  if (boxes.map((box) => box.textContent).join("") !== area.textContent) {
    area.replaceChildren(...boxes);
  }
}
