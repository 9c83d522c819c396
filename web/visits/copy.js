/** A visit's summary, for the clinic's own record system. */
import { api, sessionPath } from "../lib/api.js";
import { copyFrom } from "../lib/clipboard.js";
import { el } from "../lib/dom.js";
import { ask } from "../lib/forms.js";

/** Copy it, and show what was copied. @param {Api.VisitView} visit */
export async function copyVisit(visit) {
  const { text } = await api.get(`${sessionPath(visit.session_ids[0])}/visit/text`, undefined, { slow: true });
  const [field, status] = [el("textarea", { readonly: true, rows: 14, "aria-label": "The visit as text" }, text), el("p", { role: "status" })];
  const closed = ask({ title: `Visit ${visit.number} as text`, body: [field, status], confirm: "Done", cancel: null, wide: true });
  status.textContent = (await copyFrom(field)) ? "Copied. Paste it into the other record." : "Copy the selected text, and paste it into the other record.";
  await closed;
}
