/** Progress in figures: a row for each visit, or for each session. */
import { badge, empty, pagedTable } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { date, dateTime, MISSING } from "../lib/format.js";
import { ASSISTANCE, EFFORT, ofLegs, reportPath, SHARE, skinBadge, summaryBadges, TOTALS, visitBadges } from "./figures.js";

/** @import { Child } from "../lib/dom.js" */
/** @typedef {import("./trends.js").Point & { link: HTMLElement, badges: Child[] }} Row */

/** @type {(visit: Api.VisitView) => Row} */
export const visitRow = (visit) => ({
  name: `Visit ${visit.number}`,
  summary: visit,
  goals: visit.session_ids.length === 1 ? visit.treatment : null, // a goal is for one session
  exertion: visit.exertion,
  pain: visit.pain,
  link: el("a", { href: reportPath(visit) }, el("time", {}, `${visit.number} · ${date(visit.started_at)}`)),
  badges: visitBadges(visit),
});

/** @type {(session: Api.SessionProgress) => Row} */
export const sessionRow = ({ session_id, created_at, summary, treatment, observations }) => ({
  name: `Session ${session_id}`,
  summary,
  goals: treatment,
  exertion: observations?.exertion ?? null,
  pain: observations?.pain ?? null,
  link: el("a", { href: `/sessions/${session_id}/record` }, el("time", {}, dateTime(created_at))),
  badges: [...summaryBadges(summary), Boolean(observations?.adverse_events.length) && badge("Adverse event", "bad"), skinBadge(observations?.skin)],
});

/** One line for each kind of walk. @type {(row: Row, cell: (walk: Api.Walk) => Child) => Child | Child[]} */
const byWalk = ({ summary }, cell) =>
  summary.running ? "" : summary.walks.length ? summary.walks.map((walk) => el("div", { class: "walk" }, cell(walk))) : MISSING;

/**
 * @param {HTMLElement} element
 * @param {"Visit" | "Session"} unit
 * @param {Row[]} rows Oldest first.
 */
export function figureTable(element, unit, rows) {
  const isMixed = new Set(rows.map(({ summary }) => summary.simulated)).size > 1;
  /** @param {Row} row */
  const heading = ({ link, badges, summary }) => [
    link,
    " ",
    el("div", { class: "badges" }, isMixed && summary.simulated && badge("Simulated", "info"), badges),
    ...(summary.running ? [] : summary.cautions).map((caution) => el("p", { class: "muted small reason" }, caution)),
  ];
  /** @type {import("../lib/components.js").Column<Row>[]} */
  const columns = [
    { title: unit, cell: heading },
    { title: "Walk", cell: (row) => byWalk(row, ({ title }) => title) },
    ...[EFFORT, SHARE, ASSISTANCE].map((measure) => ({
      title: measure.title,
      numeric: true,
      cell: (/** @type {Row} */ row) => byWalk(row, (walk) => ofLegs(walk, measure)),
    })),
    ...Object.values(TOTALS).map((column) => ({ ...column, cell: (/** @type {Row} */ { summary }) => column.cell(summary) })),
  ];
  const load = async () => rows.toReversed();
  return pagedTable(element, { label: `${unit}s in figures`, columns, load, whenEmpty: () => empty("Nothing yet") }).restart();
}
