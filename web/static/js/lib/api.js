/** Calls to the JSON API. Every failure throws an ApiError whose message can be shown as it is. */
import { el } from "./dom.js";
import { ask, field } from "./forms.js";
import { page } from "./page.js";

const CSRF_HEADER = "X-CSRF-Token";
const SIGN_IN = "/api/auth/sign-in";
const UNREACHABLE = "The server did not answer. Check the connection, then try again.";

export class ApiError extends Error {
  /**
   * @param {number} status The HTTP status, or 0 when no reply came.
   * @param {any} body The reply's JSON, if it had any.
   */
  constructor(status, body) {
    super(status === 0 ? UNREACHABLE : body?.detail || `The server answered with error ${status}.`);
    this.status = status;
    this.body = body;
  }
}

/** @typedef {Record<string, string | number | boolean | null | undefined | (string | number)[]>} Query */

/**
 * A path with a query string. Empty values are left out, and a list repeats its key.
 * @param {string} path
 * @param {Query} [query]
 */
export function url(path, query = {}) {
  const search = new URLSearchParams();
  for (const [key, values] of Object.entries(query)) {
    for (const value of [values].flat()) if ((value ?? "") !== "") search.append(key, String(value));
  }
  return search.size ? `${path}?${search}` : path;
}

let signingIn = false;

/** Let the user sign in again without leaving the page, so that nothing typed on it is lost. @param {string} name */
async function signInAgain(name) {
  if (signingIn) return;
  signingIn = true;
  const password = el("input", { type: "password", autocomplete: "current-password", required: true });
  await ask({
    title: "You were signed out",
    body: [field(`Password of ${name}`, password), el("a", { href: "/sign-in" }, "Sign in as someone else")],
    confirm: "Sign in",
    action: async () => (page.csrf = (await api.post(SIGN_IN, { name, password: password.value })).csrf_token),
  });
  signingIn = false;
}

/**
 * @param {string} path
 * @param {number} status
 * @param {any} body
 */
function refusal(path, status, body) {
  if (status !== 401 || !page.user || path.startsWith("/api/auth/sign-")) return new ApiError(status, body);
  signInAgain(page.user.name);
  return new ApiError(status, { detail: "You were signed out. Sign in, then try again." });
}

/**
 * Send a request and give the raw reply, for bodies that are not JSON.
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body] Sent as JSON, unless it is FormData.
 * @param {RequestInit} [init]
 */
export async function request(method, path, body, init = {}) {
  const headers = new Headers(init.headers);
  if (method !== "GET") headers.set(CSRF_HEADER, page.csrf);
  const plain = body === undefined || body instanceof FormData;
  if (!plain) headers.set("Content-Type", "application/json");
  const reply = await fetch(path, { ...init, method, headers, body: plain ? body : JSON.stringify(body) }).catch(
    (error) => Promise.reject(init.signal?.aborted ? error : new ApiError(0, null)),
  );
  if (!reply.ok) throw refusal(path, reply.status, await reply.json().catch(() => null));
  return reply;
}

/**
 * @param {string} method
 * @returns {(path: string, body?: unknown, init?: RequestInit) => Promise<any>}
 */
const json = (method) => async (path, body, init) => {
  const text = await (await request(method, path, body, init)).text();
  return text ? JSON.parse(text) : null;
};

export const api = {
  /** @type {(path: string, query?: Query, init?: RequestInit) => Promise<any>} */
  get: (path, query, init) => json("GET")(url(path, query), undefined, init),
  /**
   * One page of a list whose route counts its rows in `X-Total-Count`, as `pagedTable` takes it.
   * @type {(path: string, query?: Query) => Promise<{ items: any[], total: number }>}
   */
  page: async (path, query) => {
    const reply = await request("GET", url(path, query));
    return { items: await reply.json(), total: Number(reply.headers.get("X-Total-Count")) };
  },
  post: json("POST"),
  put: json("PUT"),
  patch: json("PATCH"),
  delete: json("DELETE"),
};

/**
 * Post files, reporting progress, which `fetch` cannot do.
 * @param {string} path
 * @param {FormData} form
 * @param {(share: number) => void} onProgress The share sent, 0 to 1.
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export function upload(path, form, onProgress, signal) {
  return new Promise((resolve, reject) => {
    const sender = new XMLHttpRequest();
    sender.open("POST", path);
    sender.responseType = "json";
    sender.setRequestHeader(CSRF_HEADER, page.csrf);
    sender.upload.onprogress = (event) => onProgress(event.loaded / Math.max(event.total, 1));
    sender.onload = () =>
      sender.status < 400 ? resolve(sender.response) : reject(refusal(path, sender.status, sender.response));
    sender.onerror = () => reject(new ApiError(0, null));
    sender.onabort = () => reject(new DOMException("The upload was cancelled.", "AbortError"));
    signal?.addEventListener("abort", () => sender.abort());
    sender.send(form);
  });
}
