/** A patient's visits, the latest first, on their overview. */
import { api, patientPath } from "../lib/api.js";
import { badge, empty, pagedTable } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { date } from "../lib/format.js";
import { button } from "../lib/forms.js";
import { copyVisit } from "./copy.js";
import { reportPath, TOTALS, visitBadges } from "./figures.js";
import { followVisits } from "./following.js";

/** @param {Api.VisitView} visit */
function heading(visit) {
  const name = el("a", { href: reportPath(visit) }, el("time", {}, `${visit.number} · ${date(visit.started_at)}`));
  return [name, " ", el("div", { class: "badges" }, visit.simulated && badge("Simulated", "info"), visitBadges(visit))];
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
    ...[TOTALS.steps, TOTALS.upright, TOTALS.distance],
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
