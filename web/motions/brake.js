/** In the bedside's bar, which is always in reach: Pause, Resume and Clear motions. */
import { api } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { button } from "../lib/forms.js";
import { MODES } from "../lib/health.js";
import { reportsOf } from "../sessions/live/reports.js";
import { hasEnded } from "../sessions/session.js";

const NOT_OPTED_IN = "This robot's program takes no requests from here. Use its own controls.";

/** @type {import("../sessions/live/watch.js").WatchPanel} */
export function mount(element, { stream }) {
  const reports = reportsOf(stream);
  const pause = button("Pause", () => api.post(`${stream.path}/pause`, undefined, { apart: true }), { class: "large pause" });
  const resume = button("Resume", () => api.post(`${stream.path}/resume`), { class: "large primary" });
  const cancel = button("Clear motions", () => api.delete(`${stream.path}/motions`), { class: "large wraps" });
  const buttons = el("div", { class: "brake" }, pause, resume, cancel);
  const note = el("p", { class: "muted", id: "not-opted-in" }, NOT_OPTED_IN);
  let stale = false;

  /** A page that is out of touch cannot know that the robot is still, so it always lets you pause. */
  function render() {
    const { session, samples } = stream;
    const shown = hasEnded(session) ? null : session.takes_requests && session.patient ? buttons : null;
    const wanted = shown ?? (session.source === "device" && session.state === "running" && session.patient ? note : null);
    if (element.firstChild !== wanted) fill(element, wanted);
    const mode = stale ? "" : MODES[samples.value("mode", samples.length - 1)];
    const [isPaused, isIdle] = [mode === "paused", !stale && !reports.motions?.motions.length];
    if (pause.hidden !== isPaused || resume.hidden === isPaused) [pause.hidden, resume.hidden] = [isPaused, !isPaused];
    pause.disabled = session.stopping || ["pausing", "safe stop", "halted", "fallen"].includes(mode) || (isIdle && !["walking", "moving"].includes(mode));
    resume.disabled = session.stopping;
    cancel.disabled = session.stopping || isIdle;
  }

  stream.want(/^mode$/);
  stream.on("feed", (label) => (stale = label === "STALE"));
  stream.on(["hello", "state", "feed", "reports", "samples"], render);
}
