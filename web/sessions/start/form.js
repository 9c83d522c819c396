/** The card that every source of a session fills. */
import { el, fill } from "../../lib/dom.js";
import { onSubmit } from "../../lib/forms.js";

/**
 * Show a source's fields, and open the session that `start` creates.
 * @param {HTMLElement} element
 * @param {import("../../lib/dom.js").Child[]} fields
 * @param {string} action The button's words.
 * @param {(values: FormData) => Promise<{ id: number }>} start
 */
export function startForm(element, fields, action, start) {
  const buttons = el("div", { class: "row end" }, el("button", { type: "submit", class: "primary" }, action));
  const form = el("form", { class: "card stack" }, fields, buttons);
  onSubmit(form, async (values) => {
    const session = await start(values);
    location.assign(`/sessions/${session.id}`);
    await new Promise(() => {}); // The button stays locked while the next page loads.
  });
  fill(element, form);
}
