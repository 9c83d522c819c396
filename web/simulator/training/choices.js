/** The physiotherapist's choices for a new walk, with the limits that the patient's tuning and size set. */
import { api } from "../../lib/api.js";
import { el, fill, find, setText } from "../../lib/dom.js";
import { SIDES } from "../../lib/format.js";
import { field, fieldRow, numberFrom, numberInput, select } from "../../lib/forms.js";
import { showError } from "../../lib/notify.js";
import { GAITS, helpFields, helpFrom, helpLimits, MODES, setLength } from "./assistance.js";

const USUAL_ASSISTANCE = 15;
const PATIENTS = {
  "": "Does nothing",
  weak: "Weak",
  strong: "Strong",
  "one-sided": "Pushes with the right leg only",
  tiring: "Strong, but tires",
  spasms: "Has spasms",
};

/** @type {import("../../sessions/start/start.js").SimulatorPanel} */
export async function mount(element, { patient, robot, addOptions }) {
  const [mode, gait] = [select({ name: "mode" }, MODES), select({ name: "gait" }, GAITS)];
  const length = numberInput({ name: "step_length" });
  const [lengthHint, assistanceHint] = [el("p", { class: "muted small" }), el("p", { class: "muted small" })];
  const legs = helpFields({ left: USUAL_ASSISTANCE, right: USUAL_ASSISTANCE }, {}, false);
  const active = el("div", { class: "stack tight" }, legs, assistanceHint);
  /** @type {Record<string, number> | null} */
  let tuning = null;
  /** The longest step that the patient's size allows, by gait. @type {Record<string, number>} */
  let fitted = {};
  let latest = 0;

  function show() {
    const group = gait.value === "foot-rolling" ? "rolling" : "gait";
    const [usual, longest] = ["step_length", "longest_step"].map((key) => setLength(Math.min(Number(tuning?.[`${group}.${key}`]), fitted[gait.value])));
    const limit = fitted[gait.value] < Number(tuning?.[`${group}.longest_step`]) ? "size" : "tuning";
    length.placeholder = tuning ? usual : "As tuned";
    setText(lengthHint, tuning ? `This patient's ${limit} allows steps of up to ${longest} with this gait.` : "");
    setText(assistanceHint, tuning ? helpLimits(tuning) : "");
    const help = String(Math.min(USUAL_ASSISTANCE, Math.floor(10 * (tuning?.["training.most_assistance"] ?? Infinity)) / 10));
    for (const side of SIDES) find(`[name=${side}]`, HTMLInputElement, active).defaultValue = help; // what was typed stays
    active.hidden = mode.value !== "active";
    for (const input of active.querySelectorAll("input")) input.disabled = active.hidden;
  }

  async function loadLimits() {
    const [chosen, robot_id, turn] = [Number(patient.value), Number(robot.value), ++latest];
    tuning = null;
    show();
    const found = chosen ? await api.get(`/api/patients/${chosen}/tuning`, { robot_id }) : null;
    if (!found || found.obstacle) return;
    const steps = await api.get(`/api/patients/${chosen}/longest-steps`, robot_id ? { robot_id } : {});
    if (turn === latest) [tuning, fitted] = [found.values, steps];
    show();
  }

  const choices = fieldRow(field("Mode", mode), field("Gait", gait), field("Step length (m)", length));
  fill(element, el("div", { class: "stack tight" }, choices, lengthHint, active, field("The simulated patient", select({ name: "patient_effort" }, PATIENTS))));
  for (const control of [mode, gait]) control.addEventListener("change", show);
  for (const control of [patient, robot]) control.addEventListener("change", () => loadLimits().catch(showError));
  addOptions((values) => ({
    mode: values.get("mode"),
    gait: values.get("gait"),
    step_length: numberFrom(values, "step_length", "Step length"),
    patient_effort: values.get("patient_effort") || 0,
    ...(mode.value === "active" && helpFrom(values)),
  }));
  await loadLimits();
}
