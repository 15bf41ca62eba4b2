// Requests to the service. XMLHttpRequest, unlike fetch, reports an upload's progress.
import { pause } from "./task.js";
import { askForToken, authorization, token } from "./token.js";

/**
 * @typedef {Record<string, string | number | boolean | number[] | undefined>} Query
 * @typedef {{detail: string, count: number, indices: number[]}} Warning
 * @typedef {{status: number, body: Blob, header: (name: string) => string}} Reply
 * @typedef {object} Options
 * @property {Blob} [body]
 * @property {AbortSignal} [signal]
 * @property {(sent: number, total: number) => void} [onProgress]
 */

const BUSY_RETRIES = 3;

export class Problem extends Error {
  /** @param {number} status @param {{detail: string, line?: number, pointer?: string}} problem */
  constructor(status, { detail, line, pointer }) {
    super(detail);
    this.status = status;
    this.line = line;
    this.pointer = pointer;
  }
}

/** @param {unknown} error @param {number} status */
export const hasStatus = (error, status) => error instanceof Problem && error.status === status;

/**
 * Relative to the page, so that a proxy may add a prefix. Empty parameters are left out.
 * @param {string} path
 * @param {Query} [query]
 */
export function address(path, query = {}) {
  const pairs = Object.entries(query)
    .filter(([, value]) => value !== undefined && value !== "" && value !== false)
    .map(([name, value]) => `${name}=${encodeURIComponent(String(value)).replaceAll("%2C", ",")}`);
  return new URL(pairs.length ? `${path}?${pairs.join("&")}` : path, document.baseURI).href;
}

/** @param {unknown} value */
export const jsonBody = (value) => new Blob([JSON.stringify(value)], { type: "application/json" });

/** @param {Reply} reply */
export const jsonOf = async (reply) => JSON.parse(await reply.body.text());

/** @param {string} method @param {string} url @param {Options} options @returns {Promise<Reply>} */
function send(method, url, { body, signal, onProgress }) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const xhr = new XMLHttpRequest();
    const abort = () => xhr.abort();
    signal?.addEventListener("abort", abort);
    xhr.upload.onprogress = ({ loaded, total }) => onProgress?.(loaded, total);
    const header = (/** @type {string} */ name) => xhr.getResponseHeader(name) ?? "";
    xhr.onload = () => resolve({ status: xhr.status, body: xhr.response, header });
    xhr.onabort = () => reject(new DOMException("Cancelled", "AbortError"));
    xhr.onerror = () => {
      const cure = body instanceof File ? ", and open the file again if it has changed" : "";
      reject(new Error(`The request did not get through. Check that the service is up${cure}.`));
    };
    xhr.onloadend = () => signal?.removeEventListener("abort", abort);
    xhr.open(method, url);
    xhr.responseType = "blob";
    Object.entries(authorization()).forEach(([name, value]) => xhr.setRequestHeader(name, value));
    xhr.send(body);
  });
}

/** @param {Reply} reply */
async function problemOf(reply) {
  const ours = reply.header("Content-Type").startsWith("application/problem+json");
  const detail = `A server on the way to the service answered with status ${reply.status}.`;
  return new Problem(reply.status, ours ? await jsonOf(reply) : { detail });
}

/**
 * Asks for a token on a 401 and waits out a 503. Any other failure is thrown.
 * @param {string} method
 * @param {string} url
 * @param {Options} [options]
 */
export async function request(method, url, options = {}) {
  for (let retries = 0; ; ) {
    const sentToken = token();
    const reply = await send(method, url, options);
    if (reply.status < 400) {
      return reply;
    }
    if (reply.status === 503 && retries++ < BUSY_RETRIES) {
      await pause(1000 * (Number(reply.header("Retry-After")) || 1));
    } else if (reply.status !== 401) {
      throw await problemOf(reply);
    } else if (token() === sentToken) {
      await askForToken(sentToken !== null);
    }
  }
}
