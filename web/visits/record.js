/** On a session's record: what the patient did, under which settings, and the visit that it belongs to. */
import { api } from "../lib/api.js";
import { card, cardHeader, table } from "../lib/components.js";
import { el, fill } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { clock, counted, date, number } from "../lib/format.js";
import { button } from "../lib/forms.js";
import { isEngineer } from "../lib/page.js";
import { sinceStart } from "../lib/session-clock.js";
import { path, refreshSession } from "../sessions/header.js";
import { hasEnded } from "../sessions/session.js";
import { copyVisit } from "./copy.js";
import { ASSISTANCE, EFFORT, ofLegs, reportPath, SHARE } from "./figures.js";
import { followVisits } from "./following.js";

/** @param {Api.Summary} summary */
function workCard({ walks, settings }) {
  /** @type {import("../lib/components.js").Column<Api.Walk>[]} */
  const columns = [
    { title: "Walk", cell: ({ title, steps }) => [title, el("div", { class: "muted small" }, counted(steps, "step"))] },
    ...[SHARE, EFFORT, ASSISTANCE].map((measure) => ({ title: measure.title, numeric: true, cell: (/** @type {Api.Walk} */ walk) => ofLegs(walk, measure) })),
  ];
  const changes = settings.map(({ time_s, text }) => el("li", {}, el("time", { class: "muted" }, clock(sinceStart(time_s))), el("span", {}, text)));
  const hint = el(
    "p",
    { class: "hint" },
    "Means over the swings, ",
    el("span", { class: "left" }, "left"),
    " / ",
    el("span", { class: "right" }, "right"),
    walks.length > 1 ? ". The share in one mode or gait does not compare with that in another." : ".",
  );
  return card(
    "What the patient did",
    walks.length ? [table("The patient's work", columns, walks, "compact"), hint] : el("p", { class: "muted" }, "No step has gone forward."),
    changes.length > 0 && [el("h3", {}, "Settings"), el("ul", { class: "changes" }, changes)],
  );
}

/** @param {Api.Summary} summary */
function boutCard({ bouts }) {
  /** @type {import("../lib/components.js").Column<Api.Bout>[]} */
  const columns = [
    { title: "From", cell: ({ start_s }) => clock(sinceStart(start_s)) },
    { title: "Lasted", numeric: true, cell: ({ duration_s }) => clock(duration_s) },
    { title: "Steps", numeric: true, cell: ({ steps }) => steps },
    { title: "Distance", numeric: true, cell: ({ distance_m }) => number(distance_m, 1, "m") },
    { title: "Mean share", numeric: true, cell: ({ work }) => ofLegs(work, SHARE) },
    { title: "Rest", numeric: true, cell: ({ rest_after }) => (rest_after ? clock(rest_after.duration_s) : "") },
  ];
  return bouts.length > 0 && card("Bouts and rests", table("Bouts", columns, bouts, "compact"));
}

/** @param {Api.VisitView} visit */
function visitCard(visit) {
  const dose = `${counted(visit.steps, "step")} in ${counted(visit.bouts.length, "bout")}, ${number(visit.distance_m, 1, "m")}, upright ${clock(visit.upright_s)}`;
  const totals = visit.running ? "A session of it is still running." : `${counted(visit.session_ids.length, "session")}: ${dose}.`;
  const actions = [
    button("Copy as text", () => copyVisit(visit), { class: "small" }),
    el("a", { class: "button small", href: reportPath(visit) }, "Visit report"),
  ];
  const header = cardHeader(`Visit ${visit.number}, ${date(visit.started_at)}`, el("span", { class: "grow" }, totals), el("div", { class: "row" }, actions));
  return el("section", { class: "card stack", id: "visit" }, header);
}

/** @param {number | null} originalId */
function rerunNotice(originalId) {
  const original = el("a", { href: `/sessions/${originalId}/record` }, `session ${originalId}`);
  return el(
    "p",
    { class: "notice warn" },
    "A re-run is no visit, so what is written on this page reaches no visit's report. Record how it went in ",
    original,
    ".",
  );
}

/** @param {HTMLElement} element */
export async function mount(element) {
  const [ofVisit, ofSession] = [el("div", { class: "panel" }), el("div", { class: "columns", id: "work" })];
  element.classList.add("stack");
  fill(element, ofVisit, ofSession);
  let isFinal = false;

  async function showSession() {
    const session = await refreshSession();
    const summary = await api.get(`${path}/summary`, undefined, { slow: hasEnded(session) });
    fill(ofSession, workCard(summary), boutCard(summary));
    isFinal = hasEnded(session);
  }

  async function showVisit() {
    const { patient_id, left_out, source, source_session_id, start_s } = await refreshSession();
    const counts = patient_id !== null && !left_out && source !== "session" && start_s !== null;
    fill(ofVisit, counts && visitCard(await api.get(`${path}/visit`, undefined, { slow: true })), source === "session" && rerunNotice(source_session_id));
  }

  await follow({ tables: ["sessions", "session_metrics"], refresh: showSession, until: () => isFinal });
  if (isEngineer) return;
  const { patient_id } = await refreshSession();
  await (patient_id === null ? follow({ tables: ["mendings"], refresh: showVisit }) : followVisits(patient_id, showVisit));
}
