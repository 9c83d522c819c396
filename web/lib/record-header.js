/** Loading the record that a tabbed page is about. */
import { ApiError, api } from "./api.js";
import { el, fill, find } from "./dom.js";
import { messageOf } from "./notify.js";

/**
 * Fetch the record. If that fails the page gives way to the reason, and the promise never settles, so that
 * the scripts that wait for the record do not run.
 * @param {string} path
 * @returns {Promise<any>}
 */
export const loadRecord = (path) =>
  api.get(path).catch((error) => {
    const missing = error instanceof ApiError && error.status === 404;
    const way = el("a", { class: "button primary", href: missing ? "/" : location.href }, missing ? "Go to the sessions" : "Try again");
    fill(find("main"), el("div", { class: "card empty" }, el("h1", {}, messageOf(error)), way));
    return new Promise(() => {});
  });
