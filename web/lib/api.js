/** Calls to the JSON API. Every failure throws an ApiError whose message can be shown as it is. */
import { act, SLOW_MS } from "./actions.js";
import { el } from "./dom.js";
import { ask, field } from "./forms.js";
import { ApiError, CSRF_HEADER, send, url } from "./http.js";
import { page } from "./page.js";

export { ApiError, url };

/** @type {(id: number | `${number}`) => Api.SessionPath} */
export const sessionPath = (id) => `/api/sessions/${id}`;
/** @type {(id: number | `${number}`) => Api.PatientPath} */
export const patientPath = (id) => `/api/patients/${id}`;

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
const read = (method, path, body, { slow, signal } = {}) => send(method, path, { body, signal, timeoutMs: slow ? SLOW_MS : READ_MS }).catch(refusal(path));

/** @type {<M extends "post" | "put" | "patch">(method: M) => Api.Send<M, import("./actions.js").Acting>} */
const action =
  (method) =>
  (path, ...[body, acting]) =>
    act(method.toUpperCase(), path, body, acting).catch(refusal(path));

export const api = {
  /** @type {Api.Get<Reading>} */
  get: async (path, ...[query, reading]) => (await read("GET", url(path, query), undefined, reading)).data,
  /** One page of a list whose route counts its rows in `X-Total-Count`, as `pagedTable` takes it. @type {Api.GetPage} */
  page: async (path, query) => {
    const { data, headers } = await read("GET", url(path, query), undefined);
    return { items: data, total: Number(headers.get("X-Total-Count")) };
  },
  /** A POST that does no harm if it comes late or twice, such as a question with a body. @type {Api.Send<"post", Reading>} */
  query: async (path, ...[body, reading]) => (await read("POST", path, body, reading)).data,
  post: action("post"),
  put: action("put"),
  patch: action("patch"),
  /** @type {Api.Delete} */
  delete: (path, ...[query]) => act("DELETE", url(path, query), undefined).catch(refusal(path)),
};

/**
 * Post files, reporting progress, which `fetch` cannot do.
 * @template {Api.Path<"post">} Path
 * @param {Path} path
 * @param {FormData} form
 * @param {(share: number) => void} onProgress The share sent, 0 to 1.
 * @param {AbortSignal} [signal]
 * @returns {Promise<Api.Reply<"post", Path>>}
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
