/** Calls to the JSON API. Every failure throws an ApiError whose message can be shown as it is. */
import { SLOW_MS, act } from "./actions.js";
import { el } from "./dom.js";
import { ask, field } from "./forms.js";
import { ApiError, CSRF_HEADER, send, url } from "./http.js";
import { page } from "./page.js";

export { ApiError, url };

/** @typedef {import("./http.js").Query} Query */

const READ_MS = 30_000;
/** An upload that makes no progress for so long has stalled. The server may need as long to put it on its disk. */
const UPLOAD_STALL_MS = 120_000;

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
    action: async () => (page.csrf = (await api.query("/api/auth/sign-in", { name, password: password.value })).csrf_token),
  });
  signingIn = false;
}

/**
 * @param {string} path
 * @returns {(error: unknown) => Promise<never>}
 */
const refusal = (path) => (error) => {
  if (!(error instanceof ApiError) || error.status !== 401 || !page.user || path.startsWith("/api/auth/sign-")) return Promise.reject(error);
  signInAgain(page.user.name);
  return Promise.reject(new ApiError(401, { detail: "You were signed out. Sign in, then try again." }));
};

/** `slow` is for a reply that may take the server minutes. @typedef {{ slow?: boolean, signal?: AbortSignal }} Reading */

/** @type {(method: string, path: string, body: unknown, reading?: Reading) => ReturnType<typeof send>} */
const read = (method, path, body, { slow, signal } = {}) =>
  send(method, path, { body, signal, timeoutMs: slow ? SLOW_MS : READ_MS }).catch(refusal(path));

/**
 * @param {string} method
 * @returns {(path: string, body?: unknown, acting?: import("./actions.js").Acting) => Promise<any>}
 */
const action = (method) => (path, body, acting) => act(method, path, body, acting).catch(refusal(path));

export const api = {
  /** @type {(path: string, query?: Query, reading?: Reading) => Promise<any>} */
  get: async (path, query, reading) => (await read("GET", url(path, query), undefined, reading)).data,
  /**
   * One page of a list whose route counts its rows in `X-Total-Count`, as `pagedTable` takes it.
   * @type {(path: string, query?: Query) => Promise<{ items: any[], total: number }>}
   */
  page: async (path, query) => {
    const { data, headers } = await read("GET", url(path, query), undefined);
    return { items: data, total: Number(headers.get("X-Total-Count")) };
  },
  /**
   * A POST that does no harm if it comes late or twice, such as a question with a body.
   * @type {(path: string, body?: unknown, reading?: Reading) => Promise<any>}
   */
  query: async (path, body, reading) => (await read("POST", path, body, reading)).data,
  post: action("POST"),
  put: action("PUT"),
  patch: action("PATCH"),
  delete: action("DELETE"),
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
  const sender = new XMLHttpRequest();
  let stall = 0;
  const sending = new Promise((resolve, reject) => {
    function awaitProgress() {
      clearTimeout(stall);
      stall = setTimeout(() => {
        reject(new ApiError(0, null));
        sender.abort();
      }, UPLOAD_STALL_MS);
    }
    sender.open("POST", path);
    sender.responseType = "json";
    sender.setRequestHeader(CSRF_HEADER, page.csrf);
    sender.upload.onprogress = (event) => {
      awaitProgress();
      onProgress(event.loaded / Math.max(event.total, 1));
    };
    sender.onload = () => (sender.status < 400 ? resolve(sender.response) : reject(new ApiError(sender.status, sender.response)));
    sender.onerror = () => reject(new ApiError(0, null));
    sender.onabort = () => reject(new DOMException("The upload was cancelled.", "AbortError"));
    signal?.addEventListener("abort", () => sender.abort());
    awaitProgress();
    sender.send(form);
  });
  return sending.catch(refusal(path)).finally(() => clearTimeout(stall));
}
