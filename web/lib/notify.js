/** Short messages in the corner of the page. */
import { el, find } from "./dom.js";

const TOAST_MS = 5000;

/**
 * Confirm that something was done. The message leaves by itself.
 * @param {string} text
 */
export function toast(text) {
  const notice = el("div", { class: "notice good" }, text);
  find("#toasts").append(notice);
  setTimeout(() => notice.remove(), TOAST_MS);
}

/**
 * Say that something is under way. Remove the element when it is over.
 * @param {string} text
 */
export const stand = (text) => find("#toasts").appendChild(el("div", { class: "notice warn", role: "status" }, text));

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Show a failure until it is dismissed. The same message never shows twice at once.
 * @param {unknown} error
 */
export function showError(error) {
  if (error instanceof DOMException && error.name === "AbortError") return;
  if (error instanceof TypeError || error instanceof ReferenceError) console.error(error);
  const text = messageOf(error);
  const toasts = find("#toasts");
  if ([...toasts.children].some((notice) => notice.firstChild?.textContent === text)) return;
  const notice = el("div", { class: "notice bad", role: "alert" }, el("span", {}, text));
  notice.append(el("button", { class: "quiet small", onclick: () => notice.remove() }, "Dismiss"));
  toasts.append(notice);
}
