/** Loading the record that a tabbed page is about. */
import { ApiError } from "./api.js";
import { el, fill, find } from "./dom.js";
import { messageOf } from "./notify.js";

/**
 * If the record cannot be fetched the page gives way to the reason, and the promise never settles, so that
 * the scripts that wait for the record do not run.
 * @template Record
 * @param {Promise<Record>} fetching
 * @returns {Promise<Record>}
 */
export const loadRecord = (fetching) =>
  fetching.catch((error) => {
    const missing = error instanceof ApiError && error.status === 404;
    const way = el("a", { class: "button primary", href: missing ? "/" : location.href }, missing ? "Go to the sessions" : "Try again");
    fill(find("main"), el("div", { class: "card empty" }, el("h1", {}, messageOf(error)), way));
    return new Promise(() => {});
  });
