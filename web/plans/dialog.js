/** The dialog that saves a patient's plan. */
import { api, patientPath, sessionPath } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { dateTime } from "../lib/format.js";
import { ask, checkField, field, fieldRow, numberFrom, numberInput, select } from "../lib/forms.js";
import { toast } from "../lib/notify.js";
import { routineField } from "../motions/fields.js";
import { GAITS, helpFields, helpFrom, MODES } from "../simulator/training/assistance.js";
import { bothLegs } from "./words.js";

/**
 * @param {number} patientId
 * @param {Pick<Api.PlanView, "source" | "robot_id" | "options">} draft
 * @param {Api.PlanView | null} present The plan that it replaces.
 */
export function planDialog(patientId, { source, robot_id, options }, present) {
  const path = patientPath(patientId);
  const mode = select({ name: "mode" }, MODES, options.mode);
  const help = el("fieldset", { class: "help" }, helpFields(bothLegs(options.assistance), bothLegs(options.resistance), Boolean(options.assist_as_needed)));
  const showHelp = () => (help.hidden = help.disabled = mode.value !== "active");
  const isSimulated = source === "simulator";
  const isPlainWalk = isSimulated && typeof options.routine !== "string";
  const number = (/** @type {"step_length" | "steps"} */ name, /** @type {string} */ placeholder) => numberInput({ name, value: options[name], placeholder });
  const settings = fieldRow(
    field("Mode", mode),
    isSimulated && [field("Gait", select({ name: "gait" }, GAITS, options.gait)), field("Step length (m)", number("step_length", "As tuned"))],
    isPlainWalk && field("Steps, with no routine", number("steps", "No limit")),
  );
  const seated = checkField(el("input", { type: "checkbox", name: "seated", checked: Boolean(options.seated) }), "The patient begins seated");
  const replacing = el("p", { class: "muted" });
  let replaces = present;
  const showReplaced = () => (replacing.textContent = replaces && `It replaces the plan that ${replaces.author} saved on ${dateTime(replaces.created_at)}.`);

  /** @param {import("../lib/forms.js").Fields} values */
  async function action(values) {
    const routine = values.get("routine").trim() || (isPlainWalk ? null : "");
    const chosen = { routine, seated: values.has("seated") || null, mode: values.get("mode"), ...(mode.value === "active" && helpFrom(values)) };
    const [step_length, steps] = [numberFrom(values, "step_length", "Step length"), numberFrom(values, "steps", "Steps")];
    const simulated = isSimulated && { gait: values.get("gait"), step_length, steps, patient_effort: options.patient_effort };
    const typed = /** @type {Api.PlanOptions} */ ({ ...chosen, ...simulated });
    await api.put(`${path}/plan`, { source, robot_id, options: typed, replaces: replaces?.id ?? null }).catch(async (error) => {
      if (error.status !== 409) throw error;
      replaces = await api.get(`${path}/plan`);
      showReplaced();
      throw new Error("Someone else has meanwhile changed this patient's plan. To put yours in its place, save again.");
    });
    toast("The plan is saved. The next visit can start from it, on the patient's page.");
  }

  mode.addEventListener("change", showHelp);
  showHelp();
  showReplaced();
  const body = [routineField("Routine", options.routine ?? "", false), seated, settings, help, replacing];
  return ask({ title: "This patient's plan", body, confirm: "Save plan", wide: true, action });
}

/** What was done in a session is offered as the plan. @param {Api.SessionView} session */
export async function planFromSession({ id }) {
  const [{ patient }, draft] = await Promise.all([api.get(sessionPath(id)), api.get(`${sessionPath(id)}/plan-draft`)]);
  return patient && planDialog(patient.id, draft, await api.get(`${patientPath(patient.id)}/plan`));
}

/** @param {Api.SessionView} session */
export const canBecomePlan = ({ patient, source, options }) => Boolean(patient) && ["simulator", "device"].includes(source) && !options.gait_id;
