/** The dialog in which a clinician adds or edits a patient. */
import { api } from "../lib/api.js";
import { choiceEntry, Draft, entryRow, numberEntry, textEntry } from "../lib/edits.js";
import { ask } from "../lib/forms.js";
import { duplicateWarning } from "./duplicates.js";
import { dateEntry, limitsEntry } from "./entries.js";

/**
 * @param {Api.PatientView} [patient] Without one, a patient is added.
 * @returns {Promise<Api.PatientView | null>} As saved; null if the dialog was cancelled.
 */
export async function patientDialog(patient) {
  const codeHint = `Engineers see it, so keep the name out.${patient ? "" : " If empty, one is made."}`;
  const [name, born] = [textEntry("name", "Name", { required: true }), dateEntry("date_of_birth", "Date of birth")];
  const rows = [
    [name, born, textEntry("code", "Code", { required: !!patient, hint: codeHint })],
    [
      numberEntry("height_m", "Height (m)", { required: true }),
      numberEntry("mass_kg", "Mass (kg)", { required: true }),
      numberEntry("thigh_m", "Thigh (m)", { hint: "Hip to knee. If empty, it follows from the height." }),
      numberEntry("shank_m", "Shank (m)", { hint: "Knee to ankle. If empty, it follows from the height." }),
    ],
    [
      textEntry("diagnosis", "Diagnosis", { rows: 2 }),
      dateEntry("onset", "Onset"),
      choiceEntry("affected_side", "Affected side", [[null, "Not given"], ...Object.entries({ left: "Left", right: "Right", both: "Both" })]),
    ],
    [
      textEntry("precautions", "Precautions", { rows: 3, hint: "Shown before each start, at the bedside and on reports." }),
      textEntry("goals", "Goals, in words", { rows: 3 }),
    ],
    [numberEntry("goal_steps", "Steps a session (goal)"), numberEntry("goal_walking_s", "Minutes of walking a session (goal)", { scale: 60 })],
    [limitsEntry(await api.get("/api/patients/default-limits"))],
  ];
  const [draft, warning] = [new Draft(rows.flat(), patient ?? {}), duplicateWarning()];

  async function add() {
    const fields = draft.changes();
    await warning.check({ name: name.read(), date_of_birth: born.read() });
    return api.post("/api/patients", fields);
  }

  let saved = null;
  await ask({
    title: patient ? `Edit ${patient.code}` : "Add a patient",
    body: [...rows.map(entryRow), warning.element],
    confirm: patient ? "Save" : "Add patient",
    wide: true,
    action: async () => {
      saved = await (patient ? draft.save((edit) => api.patch(`/api/patients/${patient.id}`, edit)) : add());
    },
  });
  return saved;
}
