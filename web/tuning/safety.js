/** Whether the next session can start on a patient's tuning as it is, and why a version was suspended. */
import { api } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { dateTime } from "../lib/format.js";
import { showError } from "../lib/notify.js";
import { rehearsalTable } from "./rehearsal.js";

const FIRST = "A session rehearses it first, which takes some seconds, and walks only if it passes.";

/** @param {Api.TuningView} tuning */
export function safetyNotice({ version, safety, suspended }) {
  if (safety === "shown" || suspended) return null;
  const state = safety === "rehearsing" ? "is being rehearsed" : "has not been rehearsed";
  return el("p", { class: "notice" }, `Version ${version} ${state} for the patient's present measurements and robot, in all that the robot does. ${FIRST}`);
}

/** @param {Api.TuningView} tuning */
export function suspensionNotice({ version, suspended, suspension }) {
  if (!suspension) return null;
  const next = suspended
    ? `There is no other version to go back to. ${FIRST} If it fails, propose a change.`
    : `The next session starts on version ${version}, which took its place: check its step length and limits.`;
  const title = el("strong", {}, `Version ${suspension.version} is suspended`);
  return el("p", { class: "notice bad" }, title, ` since ${dateTime(suspension.created_at)}. ${suspension.message} ${next}`);
}

/**
 * Keep an element showing the walk whose failure suspended a version. A fall has its session instead.
 * @param {HTMLElement} element
 * @param {Api.PatientPath} path
 */
export function suspensionEvidence(element, path) {
  /** @type {number | undefined} */
  let shown;
  /** @param {Api.TuningView} tuning */
  return async ({ suspension }) => {
    if (suspension?.id === shown) return;
    const { rehearsal, session_id } = suspension ? await api.get(`${path}/tuning/suspensions/${suspension.id}`) : { rehearsal: null, session_id: null };
    shown = suspension?.id;
    const fall = session_id && el("a", { href: `/sessions/${session_id}/review` }, `Review the fall in session ${session_id}`);
    fill(element, rehearsal ? rehearsalTable(/** @type {import("./rehearsal.js").Verdict} */ (rehearsal)) : fall || null);
    element.hidden = !element.childElementCount;
  };
}

/**
 * What whoever starts a session must know of the chosen patient's tuning. It is hidden while all is well.
 * @param {HTMLSelectElement} patient
 */
export function startNotice(patient) {
  const element = el("div", { class: "stack tight", role: "status", hidden: true });
  async function load() {
    const chosen = Number(patient.value);
    element.hidden = true;
    if (!chosen) return;
    const tuning = await api.get(`/api/patients/${chosen}/tuning`);
    if (chosen !== Number(patient.value)) return;
    fill(element, suspensionNotice(tuning), safetyNotice(tuning));
    element.hidden = !element.childElementCount;
  }
  patient.addEventListener("change", () => load().catch(showError));
  load().catch(showError);
  return element;
}
