/** One request, which always ends. Every failure throws an ApiError whose message can be shown as it is. */
import { page } from "./page.js";

export const CSRF_HEADER = "X-CSRF-Token";
const UNREACHABLE = "The server did not answer. Check the connection, then try again.";
/** What a page asks once its user has been away for so long does not keep them signed in. */
const UNATTENDED_MS = 60_000;

export class ApiError extends Error {
  /**
   * @param {number} status The HTTP status, or 0 when no reply came.
   * @param {any} body The reply's JSON, if it had any.
   */
  constructor(status, body) {
    super(body?.detail || (status === 0 ? UNREACHABLE : `The server answered with error ${status}.`));
    this.status = status;
    this.body = body;
  }
}

/** Whether a request may or may not have reached the server. A proxy answers 502 or 504 in its place. @param {unknown} error */
export const isUnanswered = (error) => error instanceof ApiError && [0, 502, 504].includes(error.status);

/**
 * A path with a query string. Empty values are left out, and a list repeats its key.
 * @param {string} path
 * @param {unknown} [query] An object of plain values, and of lists of them.
 */
export function url(path, query) {
  const search = new URLSearchParams();
  for (const [key, values] of Object.entries(query ?? {})) {
    for (const value of [values].flat()) if ((value ?? "") !== "") search.append(key, String(value));
  }
  return search.size ? `${path}?${search}` : path;
}

let attendedAt = Date.now();
for (const type of ["pointermove", "pointerdown", "keydown", "focus"]) addEventListener(type, () => (attendedAt = Date.now()), true);

/** @typedef {{ timeoutMs: number, body?: unknown, headers?: Record<string, string>, signal?: AbortSignal, keepalive?: boolean }} Sending */

/**
 * The time limit covers the reply's body too. A `body` is sent as JSON, unless it is FormData.
 * @param {string} method
 * @param {string} path
 * @param {Sending} sending
 * @returns {Promise<{ data: any, headers: Headers }>}
 */
export async function send(method, path, { timeoutMs, body, signal, keepalive, ...given }) {
  const headers = new Headers(given.headers);
  if (method !== "GET") headers.set(CSRF_HEADER, page.csrf);
  if (Date.now() - attendedAt > UNATTENDED_MS) headers.set("Flexgait-Unattended", "1");
  const plain = body === undefined || body instanceof FormData;
  if (!plain) headers.set("Content-Type", "application/json");
  const ends = AbortSignal.any([AbortSignal.timeout(timeoutMs), ...(signal ? [signal] : [])]);
  const lost = () => Promise.reject(signal?.aborted ? signal.reason : new ApiError(0, null));
  // Without `no-store`, a browser holds a request back until an earlier one for the same address has ended.
  const init = { method, headers, keepalive, signal: ends, body: plain ? body : JSON.stringify(body) };
  const reply = await fetch(path, { ...init, cache: "no-store" }).catch(lost);
  const text = await reply.text().catch(lost);
  const data = text && reply.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : null;
  if (!reply.ok) throw new ApiError(reply.status, data);
  return { data, headers: reply.headers };
}

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
