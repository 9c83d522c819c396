/** The card that every source of a session fills. */

import { el, fill } from "../../lib/dom.js";
import { onSubmit } from "../../lib/forms.js";
import { openSession } from "../session.js";

/**
 * Show a source's fields, and open the session that `start` creates.
 * @param {HTMLElement} element
 * @param {import("../../lib/dom.js").Child[]} fields
 * @param {string} action The button's words.
 * @param {(values: import("../../lib/forms.js").Fields) => Promise<Api.SessionView>} start
 */
export function startForm(element, fields, action, start) {
  const buttons = el("div", { class: "row end" }, el("button", { type: "submit", class: "primary" }, action));
  const form = el("form", { class: "card stack" }, fields, buttons);
  onSubmit(form, async (values) => openSession(await start(values)));
  fill(element, form);
}
