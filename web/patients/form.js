/** The dialog that adds or edits a patient. */
import { api } from "../lib/api.js";
import { choiceEntry, Draft, entryRow, numberEntry, textEntry } from "../lib/edits.js";
import { ask } from "../lib/forms.js";

/**
 * @param {Api.PatientView} [patient] Without one, a patient is added.
 * @returns {Promise<Api.PatientView | null>} As saved; null if the dialog was cancelled.
 */
export async function patientDialog(patient) {
  const codeHint = `Engineers see it, so keep the name out of it.${patient ? "" : " Leave it empty to have one made."}`;
  const rows = [
    [textEntry("name", "Name", { required: true }), textEntry("code", "Code", { required: !!patient, hint: codeHint })],
    [
      numberEntry("height_m", "Height (m)", { required: true }),
      numberEntry("mass_kg", "Mass (kg)", { required: true }),
      choiceEntry("affected_side", "Affected side", [[null, "Not given"], ...Object.entries({ left: "Left", right: "Right", both: "Both" })]),
    ],
    [
      numberEntry("thigh_m", "Thigh (m)", { hint: "Hip to knee. If empty, it follows from the height." }),
      numberEntry("shank_m", "Shank (m)", { hint: "Knee to ankle. If empty, it follows from the height." }),
    ],
    [numberEntry("goal_steps", "Steps a session (goal)"), numberEntry("goal_walking_s", "Minutes of walking a session (goal)", { scale: 60 })],
    [textEntry("goals", "Goals, in words", { rows: 2 })],
  ];
  const draft = new Draft(rows.flat(), patient ?? {});
  let saved = null;
  await ask({
    title: patient ? `Edit ${patient.code}` : "Add a patient",
    body: rows.map(entryRow),
    confirm: patient ? "Save" : "Add patient",
    wide: true,
    action: async () => {
      saved = await (patient ? draft.save((edit) => api.patch(`/api/patients/${patient.id}`, edit)) : api.post("/api/patients", draft.changes()));
    },
  });
  return saved;
}
