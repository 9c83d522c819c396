/** On the live pages: what has failed, what the robot is doing, what to do, and Resume. */
import { api } from "../lib/api.js";
import { el, fill, setText } from "../lib/dom.js";
import { button } from "../lib/forms.js";
import { failureLabel } from "../lib/health.js";
import { isEngineer } from "../lib/page.js";
import { reportsOf } from "../sessions/live/reports.js";
import { hasEnded } from "../sessions/session.js";
import { Reports } from "./reports.js";

/** @import { Situation } from "./reports.js" */

/** @type {Record<string, string>} */
const DOING = {
  stopping: "The robot is bringing its feet together to stop",
  halted: "The robot has stopped, and is standing",
  refused: "The robot will not start walking",
  ended: "The walk was ended after a failure",
  fallen: "The robot has fallen",
};
const MOST_NAMED = 3;

/** @param {Situation} situation */
const isWaiting = ({ stage }) => stage === "halted" || stage === "refused";

/**
 * @param {Situation} situation
 * @param {boolean} inPlainWords
 */
function whatFailed(situation, inPlainWords) {
  const failed = situation.failed.toSorted((a, b) => Number(b.urgent) - Number(a.urgent));
  const names = failed.map((failure) => (inPlainWords ? `${failure.name}${failure.staged ? " (staged)" : ""}` : failureLabel(failure)));
  if (!names.length) return isWaiting(situation) ? "Every sensor works again." : "";
  return `${inPlainWords ? "Failed: " : ""}${names.slice(0, MOST_NAMED).join("; ")}${names.length > MOST_NAMED ? `; and ${names.length - MOST_NAMED} more` : ""}.`;
}

/**
 * @param {Situation} situation
 * @param {Api.SessionView} session
 */
function whatToDo(situation, { takes_resume, stopping, source }) {
  const { stage, failed } = situation;
  if (stage === "fallen") return "See to the patient.";
  if (failed.some(({ urgent }) => urgent)) return "Support the patient now: the robot may fall. Follow its emergency procedure.";
  if (stage === "stopping" || stopping) return "Stay close to the patient.";
  if (!isWaiting(situation)) return isEngineer ? "Mend it before the next walk." : "Stay with the patient, and tell the engineer.";
  if (stage === "refused" && failed.length) return `End the session, ${isEngineer ? "mend it" : "have the engineer mend it"}, and start again.`;
  const elsewhere =
    source === "device"
      ? "This robot cannot be resumed from here: use its own controls, or end the session."
      : "A planned walk cannot be resumed: end the session.";
  const [mend, then] = isEngineer
    ? ["Mend it.", "A physiotherapist can then resume."]
    : ["Stay with the patient, and have the engineer mend it.", "Then resume, or end the session."];
  if (failed.length) return `${mend} ${takes_resume ? then : elsewhere}`;
  if (!takes_resume) return elsewhere;
  return isEngineer
    ? "A physiotherapist must resume the walk."
    : "Check that the patient is ready: when you resume, the robot goes on with what it had left to do.";
}

/** @type {import("../sessions/live/watch.js").WatchPanel} */
export function mount(element, { stream }) {
  const reports = new Reports(stream, render);
  const [doing, cause, advice] = [el("h2"), el("p"), el("p", { class: "advice" })];
  const resume = button("Resume", () => api.post(`${stream.path}/resume`), { class: "primary large" });
  const card = el(
    "section",
    { class: "card safety", id: "safety", "aria-label": "Failure" },
    el("div", { class: "grow", role: "alert" }, doing, cause, advice),
    resume,
  );
  let stale = false;

  function render() {
    const { session, mode, time, playback } = stream;
    const isLive = mode === "live" && !hasEnded(session);
    const situation = reports.at(mode === "replay" ? time : Infinity);
    const { stage, failed } = situation;
    stream.emit("safety", stage);
    const isOver = !stage || stage === "resumed" || stage === "ended" || stage === "fallen";
    const isAtEnd = hasEnded(session) && (!playback || (!playback.playing && playback.time_s >= playback.end_s));
    if (isAtEnd || (isOver && !failed.length)) return fill(element);
    card.dataset.level = stage === "fallen" || failed.some(({ urgent }) => urgent) ? "urgent" : failed.length ? "failed" : "ready";
    const posture = reportsOf(stream).motions?.seated && isWaiting(situation) ? "The robot has stopped, and is seated" : null;
    setText(doing, posture ?? DOING[stage ?? ""] ?? "The robot reports a failure");
    setText(cause, whatFailed(situation, element.dataset.slot === "bedside"));
    setText(advice, isLive && session.source !== "session" ? whatToDo(situation, session) : "");
    resume.hidden = !isLive || !isWaiting(situation) || !session.takes_resume || isEngineer;
    resume.disabled = stale || session.stopping || failed.length > 0;
    if (!card.isConnected) fill(element, card);
  }

  stream.on(["hello", "state", "playback", "reports"], render);
  stream.on("samples", () => stream.mode === "replay" && render());
  stream.on("feed", (label) => {
    stale = label === "STALE";
    render();
  });
}
