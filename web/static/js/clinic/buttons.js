import { onClick } from "../lib/forms.js";

/**
 * Give a template's button its action, if this role has the button. It is disabled until then, so no early tap is lost.
 * @param {string} selector
 * @param {() => unknown} action
 */
export function enable(selector, action) {
  const button = document.querySelector(selector);
  if (button instanceof HTMLButtonElement) onClick(button, action).disabled = false;
}
