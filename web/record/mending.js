/** Leaving a session out or moving it to the right patient, undoing either, and the list of what was done. */
import { api } from "../lib/api.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { counted, dateTime } from "../lib/format.js";
import { ask, button, checkField, field } from "../lib/forms.js";
import { toast } from "../lib/notify.js";
import { patientLabel } from "../patients/label.js";
import { patientPicker } from "../patients/picker.js";
import { path, showState } from "../sessions/header.js";
import { hasEnded } from "../sessions/session.js";

const reasonField = () =>
  field(
    "Reason",
    el("textarea", { name: "reason", rows: 2, required: true, maxlength: 1000 }),
    "Name nobody: it stays in this session's record. Engineers do not see it.",
  );

/** @param {Api.MendingsView} mendings */
const others = ({ session_ids }) =>
  session_ids.length > 1 && el("p", {}, `The same goes for ${counted(session_ids.length - 1, "other session")} of this walk, re-run or corrected.`);

async function leaveOut() {
  const mendings = await api.get(`${path}/mendings`);
  const despite = el("input", { type: "checkbox", required: true });
  const harm = mendings.harm.map((line) => el("p", {}, line));
  return ask({
    title: "Leave this session out?",
    body: [
      el("p", {}, "It stays stored and listed, but counts in no visit and no progress. You can put it back."),
      others(mendings),
      harm.length > 0 && el("div", { class: "notice warn stack tight" }, harm, checkField(despite, "Leave it out all the same")),
      reasonField(),
    ],
    confirm: "Leave out",
    action: (values) => api.post(`${path}/leave-out`, { reason: values.get("reason"), despite_harm: despite.checked }),
  });
}

const putBack = () =>
  ask({
    title: "Put this session back?",
    body: [el("p", {}, "It will count in visits and progress again."), reasonField()],
    confirm: "Put back",
    action: (values) => api.post(`${path}/put-back`, { reason: values.get("reason") }),
  });

/** @type {(session: Api.SessionView, patient_id: number | null, reason: string) => Promise<unknown>} */
const sendMove = (session, patient_id, reason) => api.post(`${path}/move`, { from_patient_id: session.patient_id, patient_id, reason });

/** @param {Api.SessionView} session */
async function move(session) {
  const [mendings, picker] = await Promise.all([api.get(`${path}/mendings`), patientPicker({ required: true })]);
  picker.select.querySelector(`option[value="${session.patient_id}"]`)?.remove();
  const tuned = "A change of tuning took effect in this session. It stays in the first patient's tuning: have an engineer check it.";
  return ask({
    title: session.patient ? `Move this session from ${patientLabel(session.patient)}` : "Give this session a patient",
    wide: true,
    body: [
      picker.element,
      el(
        "p",
        {},
        "Its notes and record go with it, and it takes that patient's goals and precautions. It keeps the measurements and the tuning that it ran with.",
      ),
      others(mendings),
      mendings.tuning_changed && el("p", { class: "notice warn" }, tuned),
      reasonField(),
    ],
    confirm: "Move session",
    action: (values) => sendMove(session, Number(picker.select.value), values.get("reason")),
  });
}

/** @type {(session: Api.SessionView, to: Api.PatientLabel | null) => Promise<boolean>} */
const moveBack = (session, to) =>
  ask({
    title: to ? `Move it back to ${patientLabel(to)}?` : "Leave it with no patient again?",
    body: [el("p", {}, "It will be as it was before the move."), reasonField()],
    confirm: "Move back",
    action: (values) => sendMove(session, to?.id ?? null, values.get("reason")),
  });

/** @param {Api.MendingView} mending */
function entry({ action, reason, from_patient, to_patient, author, created_at }) {
  const who = (/** @type {Api.PatientLabel | null} */ patient) => (patient ? patientLabel(patient) : "no patient");
  const moved = reason === null ? "Moved. The reason was erased with one of the patients" : `Moved from ${who(from_patient)} to ${who(to_patient)}`;
  const what = { leave_out: "Left out", put_back: "Put back", move: moved }[action];
  return el("li", {}, el("p", {}, el("strong", {}, `${what}. `), reason), el("span", { class: "muted small" }, `${author}, ${dateTime(created_at)}`));
}

export function mendingCard() {
  let shown = "";
  /** @type {(label: string, done: string, dialog: () => Promise<boolean>) => HTMLElement} */
  const offer = (label, done, dialog) => button(label, () => dialog().then((wasDone) => refresh().then(() => wasDone && toast(done))), { class: "small" });

  /** @type {(session: Api.SessionView, mendings: Api.MendingsView) => import("../lib/dom.js").Child[]} */
  function choices(session, { session_ids: [original], history }) {
    if (!hasEnded(session)) return [el("span", { class: "muted" }, "Once it has ended, it can be left out or moved.")];
    if (session.source === "session" && original !== session.id)
      return [el("a", { href: `/sessions/${original}/record` }, `A re-run follows session ${original}`)];
    const last = history.findLast(({ action }) => action === "move");
    const canReturn = last && (last.from_patient || (last.reason !== null && session.moved_from_id === null));
    return [
      session.left_out ? offer("Put back…", "It counts again.", putBack) : offer("Leave out…", "It is left out.", leaveOut),
      offer(session.patient ? "Move to another patient…" : "Give it a patient…", "It is moved.", () => move(session)),
      session.moved && canReturn && offer("Undo the move…", "It is moved back.", () => moveBack(session, last.from_patient)),
    ];
  }

  async function refresh() {
    const [session, mendings] = await Promise.all([api.get(path).then(showState), api.get(`${path}/mendings`)]);
    const fetched = JSON.stringify([hasEnded(session), session.patient, mendings.history]);
    if (fetched === shown) return;
    shown = fetched;
    find("#left-out").hidden = !session.left_out;
    fill(find("#mend"), choices(session, mendings));
    fill(find("#mendings"), mendings.history.map(entry));
  }

  return follow({ tables: ["mendings", "sessions"], refresh });
}
