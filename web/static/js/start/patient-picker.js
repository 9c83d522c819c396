/** Choosing the patient of a new session, or adding one on the spot. */
import { api } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { ask, field, numberFrom } from "../lib/forms.js";
import { patientLabel } from "../lib/sessions.js";

const LISTED = 200;

/** @param {any} patient */
const option = (patient) =>
  el(
    "option",
    { value: patient.id },
    [patientLabel(patient), number(patient.height_m, 2, "m"), number(patient.mass_kg, 0, "kg")].join(" · "),
  );

/** @param {HTMLSelectElement} select */
function addPatient(select) {
  const measure = (/** @type {string} */ name) => el("input", { name, inputmode: "decimal", required: true, autocomplete: "off" });
  return ask({
    title: "Add a patient",
    body: [
      field("Name", el("input", { name: "name", required: true, autocomplete: "off" })),
      el("div", { class: "fields" }, field("Height (m)", measure("height_m")), field("Mass (kg)", measure("mass_kg"))),
    ],
    confirm: "Add patient",
    action: async (values) => {
      const patient = await api.post("/api/patients", {
        name: values.get("name"),
        height_m: numberFrom(values, "height_m", "Height"),
        mass_kg: numberFrom(values, "mass_kg", "Mass"),
      });
      select.append(option(patient));
      select.value = String(patient.id);
      select.dispatchEvent(new Event("change"));
    },
  });
}

/**
 * A field named `patient_id`. Nobody is chosen at first, unless the address says `?patient_id=`.
 * @param {{ required: boolean }} options
 */
export async function patientPicker({ required }) {
  const wanted = Number(new URLSearchParams(location.search).get("patient_id"));
  /** @type {any[]} */
  const patients = await api.get("/api/patients", { limit: LISTED });
  if (wanted && !patients.some(({ id }) => id === wanted)) patients.unshift(await api.get(`/api/patients/${wanted}`));
  const select = el("select", { name: "patient_id", required });
  fill(select, el("option", { value: "" }, required ? "Choose a patient" : "None"), patients.map(option));
  select.value = wanted ? String(wanted) : "";
  const add = el("button", { type: "button", onclick: () => addPatient(select) }, "Add a patient…");
  const element = el("div", { class: "row bottom" }, el("div", { class: "grow" }, field("Patient", select)), add);
  return { element, select };
}
