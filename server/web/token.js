// The bearer token, which lives as long as the browser tab.
import { button, element, find, input } from "./dom.js";

const KEY = "splined-token";
const dialog = find("#token-dialog", HTMLDialogElement);
/** @type {Promise<unknown> | null} */
let asking = null;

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
  sessionStorage.setItem(KEY, input("token").value.trim());
  input("token").value = "";
  button("change-token").hidden = false;
});
button("change-token").hidden = !token();
button("change-token").addEventListener("click", () => askForToken(false));
