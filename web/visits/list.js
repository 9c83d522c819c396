/** A patient's visits, the latest first, on their overview. */
import { api, patientPath } from "../lib/api.js";
import { badge, empty, pagedTable } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { date } from "../lib/format.js";
import { button } from "../lib/forms.js";
import { copyVisit } from "./copy.js";
import { EFFORT, ofLegs, reportPath, SHARE, TOTALS, visitBadges } from "./figures.js";
import { followVisits } from "./following.js";

/** @param {Api.VisitView} visit */
function heading(visit) {
  const name = el("a", { href: reportPath(visit) }, el("time", {}, `${visit.number} · ${date(visit.started_at)}`));
  return [name, " ", el("div", { class: "badges" }, visit.simulated && badge("Simulated", "info"), visitBadges(visit))];
}

/** Of the main walk, with its gait, which moves the share. @param {Api.VisitView} visit */
function ownWork({ running, walks: [walk] }) {
  if (running || !walk) return "";
  const figures = walk.mode === "active" ? [EFFORT, SHARE].map((measure) => el("div", {}, ofLegs(walk, measure))) : [];
  return [...figures, el("div", { class: "muted small" }, walk.title)];
}

/**
 * @param {HTMLElement} element
 * @param {number} patientId
 */
export function visitList(element, patientId) {
  /** @type {Api.VisitView[]} */
  let visits = [];
  /** @type {import("../lib/components.js").Column<Api.VisitView>[]} */
  const columns = [
    { title: "Visit, and its report", cell: heading },
    { title: "Mean effort, share", numeric: true, cell: ownWork },
    ...[TOTALS.steps, TOTALS.upright],
    {
      title: "Summary",
      cell: (visit) => button("Copy as text", () => copyVisit(visit), { class: "small", "aria-label": `Copy as text, visit ${visit.number}` }),
    },
  ];
  const list = pagedTable(element, { label: "Visits", limit: 5, columns, load: async () => visits, whenEmpty: () => empty("No visits yet") });
  return followVisits(patientId, async () => {
    visits = (await api.get(`${patientPath(patientId)}/visits`, {}, { slow: true })).toReversed();
    await list.refresh();
  });
}
