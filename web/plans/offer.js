/** At the bedside of a real robot that has yet to move: the patient's plan, which waits for a tap. */
import { api, patientPath } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { ask, button } from "../lib/forms.js";
import { stoolHeight } from "../lib/motions.js";
import { showError } from "../lib/notify.js";
import { hasWork, reportsOf } from "../sessions/live/reports.js";
import { hasEnded } from "../sessions/session.js";
import { planFacts } from "./words.js";

/** @type {import("../sessions/live/watch.js").WatchPanel} */
export function mount(element, { stream }) {
  const { patient, source } = stream.session;
  if (!patient || source !== "device" || hasEnded(stream.session)) return;
  const reports = reportsOf(stream);
  const load = () => api.get(`${patientPath(patient.id)}/plan`);
  const band = el(
    "div",
    { class: "notice info row plan-offer" },
    el("strong", { class: "grow" }, "This patient has a plan."),
    button("Follow the plan…", offer),
  );
  let hasPlan = false;

  async function offer() {
    const plan = await load();
    if (!plan) throw new Error("This patient's plan has been removed.");
    const stool =
      plan.options.routine?.includes("sit-down") && `Before each sit-down, have the stool behind the robot, at ${stoolHeight(reports.motions?.seat_height)}.`;
    const body = [planFacts(plan), el("p", {}, "The robot takes these settings, and begins at once. ", stool)];
    const action = () => api.post(`${stream.path}/plan`, { plan_id: plan.id });
    if (await ask({ title: "Follow the plan?", body, confirm: "Start the plan", action })) hasPlan = false;
    render();
  }

  function render() {
    const { session } = stream;
    const isDue = hasPlan && session.takes_requests && !hasEnded(session) && Boolean(reports.motions) && !reports.soFar("motions").some(hasWork);
    if (isDue !== band.isConnected) fill(element, isDue && band);
  }

  stream.on(["hello", "state", "reports"], render);
  load().then((plan) => {
    hasPlan = plan?.source === "device";
    render();
  }, showError);
}
