/** Choosing the patient of a new session, or adding one on the spot. */

import { api } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { ask, button, field, fieldRow, numberFrom, numberInput, textInput } from "../lib/forms.js";
import { isEngineer } from "../lib/page.js";
import { patientDialog } from "./form.js";
import { patientLabel } from "./label.js";

const LISTED = 50;

/** @param {Api.PatientView} patient */
const option = (patient) =>
  el("option", { value: patient.id }, [patientLabel(patient), number(patient.height_m, 2, "m"), number(patient.mass_kg, 0, "kg")].join(" · "));

/** An engineer may give nothing that is clinical. @returns {Promise<Api.PatientView | null>} */
async function engineersDialog() {
  let added = null;
  const measure = (/** @type {string} */ name) => numberInput({ name, required: true });
  await ask({
    title: "Add a patient",
    body: [
      field("Name", textInput({ name: "name", required: true })),
      fieldRow(field("Height (m)", measure("height_m")), field("Mass (kg)", measure("mass_kg"))),
    ],
    confirm: "Add patient",
    action: async (values) => {
      added = await api.post("/api/patients", {
        name: values.get("name"),
        height_m: numberFrom(values, "height_m", "Height") ?? NaN,
        mass_kg: numberFrom(values, "mass_kg", "Mass") ?? NaN,
      });
    },
  });
  return added;
}

/** @param {HTMLSelectElement} select */
async function addPatient(select) {
  const patient = await (isEngineer ? engineersDialog() : patientDialog());
  if (!patient) return;
  select.append(option(patient));
  select.value = String(patient.id);
  select.dispatchEvent(new Event("change"));
}

/**
 * A field named `patient_id`. Nobody is chosen at first, unless the address says `?patient_id=`.
 * @param {{ required: boolean }} options
 */
export async function patientPicker({ required }) {
  const wanted = Number(new URLSearchParams(location.search).get("patient_id"));
  const { items, total } = await api.page("/api/patients", { limit: LISTED });
  if (wanted && !items.some(({ id }) => id === wanted)) items.unshift(await api.get(`/api/patients/${wanted}`));
  const nobody = el("option", { value: "" }, required ? "Choose a patient" : "None");
  const select = el("select", { name: "patient_id", required }, nobody, items.map(option));
  select.value = wanted ? String(wanted) : "";
  const add = button("Add a patient…", () => addPatient(select));
  const search = total > LISTED && field(`Search the ${total} patients`, searchBox(select, nobody));
  const element = el("div", { class: "row bottom" }, search, el("div", { class: "grow" }, field("Patient", select)), add);
  return { element, select };
}

/**
 * Narrows a list that is too long to show whole. It never chooses a patient by itself.
 * @param {HTMLSelectElement} select
 * @param {HTMLOptionElement} nobody
 */
function searchBox(select, nobody) {
  const box = textInput({ type: "search" });
  box.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  box.addEventListener("input", async () => {
    const search = box.value;
    const found = await api.get("/api/patients", { search, limit: LISTED });
    if (search !== box.value) return;
    fill(select, nobody, found.map(option));
    select.value = "";
    select.dispatchEvent(new Event("change"));
  });
  return box;
}
