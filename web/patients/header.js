/** The heading of every patient tab. Import `patient` to use the record without fetching it again. */

import { api, patientPath } from "../lib/api.js";
import { find } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { page } from "../lib/page.js";
import { loadRecord } from "../lib/record-header.js";
import { patientLabel } from "./label.js";

export const path = patientPath(page.params.patient_id);

/** The patient as they were when the page opened. */
export const patient = await loadRecord(api.get(path));

/** @param {Api.PatientView} current */
export function showPatient(current) {
  find("#heading").textContent = patientLabel(current);
  find("#summary").textContent = `${number(current.height_m, 2, "m")} · ${number(current.mass_kg, 0, "kg")}`;
}

showPatient(patient);
