/** What a clinician reads of a patient, beside their measurements. */
import { api } from "../lib/api.js";
import { clinicToday } from "../lib/clinic-time.js";
import { calendarDay, MISSING } from "../lib/format.js";
import { isEngineer } from "../lib/page.js";
import { ownLimits } from "./entries.js";

const usual = isEngineer ? null : await api.get("/api/patients/default-limits");

/** In whole years, on the clinic's today. @param {string} born */
function age(born) {
  const today = clinicToday();
  return Number(today.slice(0, 4)) - Number(born.slice(0, 4)) - Number(today.slice(5) < born.slice(5));
}

/** @type {(patient: Api.PatientView) => [string, string][]} */
export const historyRows = ({ date_of_birth, diagnosis, onset, precautions, vital_limits }) => [
  ["Born", date_of_birth ? `${calendarDay(date_of_birth)} (age ${age(date_of_birth)})` : MISSING],
  ["Diagnosis", diagnosis || MISSING],
  ["Onset", calendarDay(onset)],
  ["Precautions", precautions ? "At the top of this page" : "None recorded"],
  ["Vital limits", (usual && ownLimits(vital_limits, usual)) || "The usual ones"],
];
