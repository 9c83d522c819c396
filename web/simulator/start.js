import { api } from "../lib/api.js";
import { find } from "../lib/dom.js";
import { field, numberFrom, textInput } from "../lib/forms.js";
import { mountPanels } from "../lib/page.js";
import { patientPicker } from "../patients/picker.js";
import { startForm } from "../sessions/start/form.js";

/** @type {import("../sessions/start/start.js").SourcePanel} */
export async function mount(element, { offer }) {
  offer(element, { name: "simulator", title: "Simulator", hint: "A model of the patient walks in real time." });
  const patient = await patientPicker({ required: true });
  const steps = textInput({ name: "steps", inputmode: "numeric", placeholder: "No limit" });
  /** @type {import("../sessions/start/start.js").ReadOptions[]} */
  const readers = [(values) => ({ steps: numberFrom(values, "steps", "Steps") })];
  await mountPanels("start-simulator", { patient: patient.select, addOptions: readers.push.bind(readers) });
  const extras = find("#simulator-extras");
  extras.hidden = extras.childElementCount === 0;
  const fields = [patient.element, field("Steps", steps, "With no limit, the walk goes on until you end it."), extras];
  startForm(element, fields, "Start walking", (values) => {
    const options = Object.assign({}, ...readers.map((read) => read(values)));
    return api.post("/api/sessions", { source: "simulator", patient_id: Number(values.get("patient_id")), options });
  });
}
