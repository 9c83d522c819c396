/** Warns, before a patient is added, that they may be here already. */
import { api } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { calendarDay } from "../lib/format.js";
import { checkField } from "../lib/forms.js";
import { patientLabel } from "./label.js";

/** @param {Api.PatientView} patient */
function candidate(patient) {
  const about = [patient.date_of_birth ? `born ${calendarDay(patient.date_of_birth)}` : "no date of birth", patient.archived && "archived"];
  return el("li", {}, el("a", { href: `/patients/${patient.id}` }, patientLabel(patient)), `, ${about.filter(Boolean).join(", ")}`);
}

export function duplicateWarning() {
  const element = el("div", { class: "notice warn", id: "duplicates" });
  const other = el("input", { type: "checkbox" });
  let [asked, found] = ["", 0];
  return {
    element,

    /**
     * Throws until the user has said that this is someone else. A retry does not ask again, or it would find its own first try.
     * @param {Api.Likeness} likeness
     */
    async check(likeness) {
      if (JSON.stringify(likeness) !== asked) {
        const similar = await api.query("/api/patients/similar", likeness);
        [asked, found, other.checked] = [JSON.stringify(likeness), similar.length, false];
        const title = el("strong", {}, "This patient may be here already");
        fill(element, found > 0 && [title, el("ul", {}, similar.map(candidate)), checkField(other, "This is a different person")]);
      }
      if (found && !other.checked) throw new Error("Not added yet. Open that record, or tick that this is a different person.");
    },
  };
}
