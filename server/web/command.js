// curl commands for a POSIX shell, and copying them.
import { token } from "./token.js";

const CONFIRMATION_MS = 1500;

/** @param {string} word */
export const shellQuoted = (word) =>
  /^[\w@:./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/**
 * The token itself never appears.
 * @param {...string} words
 */
export function curl(...words) {
  const access = token() ? ['-H "Authorization: Bearer $TOKEN"'] : [];
  return ["curl -fsS", ...access, ...words.map(shellQuoted)].join(" ");
}

/** @param {HTMLElement} trigger @param {HTMLElement} source */
export function copyOnClick(trigger, source) {
  const label = trigger.textContent;
  trigger.addEventListener("click", async () => {
    let copied = true;
    try {
      await navigator.clipboard.writeText(source.textContent ?? "");
    } catch {
      // Plain HTTP beyond localhost has no clipboard API.
      getSelection()?.selectAllChildren(source);
      copied = document.execCommand("copy");
    }
    trigger.textContent = copied ? "Copied" : "Press Ctrl+C";
    setTimeout(() => (trigger.textContent = label), CONFIRMATION_MS);
  });
}
