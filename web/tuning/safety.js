/** Whether the next session can start on a patient's tuning as it is, and why a version was suspended. */
import { api } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { dateTime } from "../lib/format.js";
import { showError } from "../lib/notify.js";
import { NO_BODY, theRobot } from "../lib/robots.js";
import { rehearsalTable } from "./rehearsal.js";

const FIRST = "A session rehearses it first, which takes some seconds, and walks only if it passes.";

/** @param {Api.TuningView} tuning */
export function safetyNotice({ version, safety, suspended, obstacle }) {
  if (safety === "shown" || suspended || obstacle) return null;
  const state = safety === "rehearsing" ? "is being rehearsed" : "has not been rehearsed";
  return el("p", { class: "notice" }, `Version ${version} ${state} for the patient's present measurements and robot, in all that the robot does. ${FIRST}`);
}

/** Gains suit one robot. Only the exoskeleton's lowered limits follow the patient to another. @param {Api.TuningView} tuning */
export function leftAsideNotice({ version, left_aside, rehearsed_on, obstacle }) {
  if (!left_aside || obstacle) return null;
  const title = el("strong", {}, `This patient has not been tuned for ${theRobot(rehearsed_on?.name)}. `);
  const aside = `Version ${left_aside} was made for another robot, so its gains do not count here.`;
  return el("p", { class: "notice warn" }, title, `${aside} Check the step length and limits of version ${version}.`);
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
 * @param {HTMLSelectElement} robot
 * @param {"simulator" | "device"} source
 */
export function startNotice(patient, robot, source) {
  const element = el("div", { class: "stack tight", role: "status", hidden: true });
  let latest = 0;

  /** @param {Api.TuningView} tuning */
  function notices(tuning) {
    const { obstacle, carries_patient } = tuning;
    if (obstacle && source === "simulator") return el("p", { class: "notice bad" }, el("strong", {}, "No session can start. "), obstacle);
    if (obstacle) return el("p", { class: "notice warn" }, el("strong", {}, "This robot is recorded, but is sent no gains. "), obstacle);
    return [suspensionNotice(tuning), leftAsideNotice(tuning), safetyNotice(tuning), !carries_patient && el("p", { class: "hint" }, NO_BODY)];
  }

  async function load() {
    const turn = ++latest;
    element.hidden = true;
    if (!patient.value || !robot.value) return;
    const tuning = await api.get(`/api/patients/${Number(patient.value)}/tuning`, { robot_id: Number(robot.value) });
    if (turn !== latest) return;
    fill(element, notices(tuning));
    element.hidden = !element.childElementCount;
  }
  for (const control of [patient, robot]) control.addEventListener("change", () => load().catch(showError));
  load().catch(showError);
  return element;
}
