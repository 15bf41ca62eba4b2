// The bearer token, which lives as long as the browser tab.
import { button, element, find, input } from "./dom.js";

const KEY = "splined-token";
const dialog = find("#token-dialog", HTMLDialogElement);
/** @type {Promise<unknown> | null} */
let asking = null;

/** Fires "change" when one token replaces another. */
export const tokenEvents = new EventTarget();

export const token = () => sessionStorage.getItem(KEY);

/** @returns {Record<string, string>} */
export const authorization = () => (token() ? { Authorization: `Bearer ${token()}` } : {});

/**
 * Settles when the dialog closes.
 * @param {boolean} refused whether the present token failed
 */
export function askForToken(refused) {
  asking ??= new Promise((resolve) => {
    element("token-refused").hidden = !refused;
    dialog.addEventListener("close", resolve, { once: true });
    dialog.showModal();
  }).finally(() => (asking = null));
  return asking;
}

element("token-form").addEventListener("submit", () => {
  const replaces = token() !== null;
  sessionStorage.setItem(KEY, input("token").value.trim());
  input("token").value = "";
  button("change-token").hidden = false;
  if (replaces) {
    tokenEvents.dispatchEvent(new Event("change"));
  }
});
button("change-token").hidden = !token();
button("change-token").addEventListener("click", () => askForToken(false));
