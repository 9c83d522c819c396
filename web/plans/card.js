/** On a patient's page: their precautions, and under them the plan, with the one tap that starts from it. */
import { api } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { dateTime } from "../lib/format.js";
import { askToDestroy, button, onSubmit } from "../lib/forms.js";
import { path, patient } from "../patients/header.js";
import { openSession } from "../sessions/session.js";
import { readiness } from "../sessions/start/readiness.js";
import { leftAsideNotice, suspensionNotice } from "../tuning/safety.js";
import { planDialog } from "./dialog.js";
import { planFacts } from "./words.js";

const NO_PLAN = "None yet. Choose “Save as plan” after a session, and the next visit starts here in one tap.";

/**
 * @param {Api.PlanView} plan
 * @param {Api.TuningView} tuning
 * @param {ReturnType<typeof readiness>} ready
 */
function planCard(plan, tuning, ready) {
  const remove = () => askToDestroy("Remove this patient's plan?", "Their sessions are not changed.", "Remove plan", () => api.delete(`${path}/plan`));
  const form = el(
    "form",
    { class: "card stack tight", id: "plan", "aria-label": "Plan" },
    el("div", { class: "row" }, el("h2", {}, "Plan"), el("span", { class: "muted small" }, `Saved by ${plan.author}, ${dateTime(plan.created_at)}`)),
    planFacts(plan),
    suspensionNotice(tuning),
    leftAsideNotice(tuning),
    plan.obstacle && el("p", { class: "notice bad" }, el("strong", {}, "It cannot start as it is. "), plan.obstacle),
    el(
      "div",
      { class: "row" },
      el("button", { type: "submit", class: "primary", hidden: Boolean(plan.obstacle) }, "Start from the plan"),
      el("span", { class: "hint grow" }, plan.source === "device" && "The robot is given the plan once you say so at the bedside."),
      button("Change the plan…", () => planDialog(patient.id, plan, plan), { class: "small" }),
      button("Remove the plan…", remove, { class: "small quiet" }),
    ),
  );
  const start = () => api.post("/api/sessions", { source: "plan", patient_id: patient.id, plan_id: plan.id });
  onSubmit(form, async () => openSession(await ready.start(start)));
  return form;
}

/** @param {HTMLElement} element */
export function mount(element) {
  const [ready, holder] = [readiness(() => patient.id), el("div")];
  let shown = "";

  async function refresh() {
    const plan = await api.get(`${path}/plan`);
    const tuning = plan && (await api.get(`${path}/tuning`, { robot_id: plan.robot_id ?? 0 }));
    const facts = JSON.stringify([plan, tuning?.suspension, tuning?.version, tuning?.left_aside]);
    if (facts === shown) return;
    shown = facts;
    const none = el("section", { class: "card row", id: "plan" }, el("h2", {}, "Plan"), el("p", { class: "muted grow" }, NO_PLAN));
    fill(holder, plan && tuning ? planCard(plan, tuning, ready) : none);
  }

  element.classList.add("stack");
  fill(element, ready.element, holder);
  return follow({ tables: ["plans", "patients", "tuning_versions", "robots"], refresh });
}
