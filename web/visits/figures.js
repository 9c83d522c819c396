/** The figures of a visit or a session, as words and as a table's cells. */
import { badge } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { clock, counted, MISSING, number, SIDES } from "../lib/format.js";
import { SKIN } from "../record/observations.js";
import { markBadges } from "../sessions/marks.js";

/** @typedef {{ key: "share" | "effort_nm" | "assistance_nm", title: string, unit: string, scale: number }} LegMeasure */

/** @type {LegMeasure} */
export const SHARE = { key: "share", title: "Share", unit: "%", scale: 100 };
/** @type {LegMeasure} */
export const EFFORT = { key: "effort_nm", title: "Effort", unit: "N·m", scale: 1 };
/** @type {LegMeasure} */
export const ASSISTANCE = { key: "assistance_nm", title: "Assistance", unit: "N·m", scale: 1 };

/** "24 / 31 %", each leg in its colour. @type {(work: Api.Work | null | undefined, measure: LegMeasure) => HTMLElement | string} */
export function ofLegs(work, { key, unit, scale }) {
  if (!work || SIDES.every((side) => work[side][key] === null)) return MISSING;
  const [left, right] = SIDES.map((side) => el("span", { class: side }, number(work[side][key], 0, "", scale)));
  return el("span", { class: "number" }, left, " / ", right, `\u00a0${unit}`);
}

/** A visit that is running has no totals yet. @type {(title: string, text: (summary: Api.Summary) => string | number) => import("../lib/components.js").Column<Api.Summary>} */
const total = (title, text) => ({ title, numeric: true, cell: (summary) => (summary.running ? "" : text(summary)) });

export const TOTALS = {
  steps: total("Steps", ({ steps }) => steps),
  walking: total("Walking", ({ walking_s }) => clock(walking_s)),
  upright: total("Upright", ({ upright_s }) => clock(upright_s)),
  distance: total("Distance", ({ distance_m }) => number(distance_m, 1, "m")),
  rises: total("Rises", ({ rises }) => number(rises)),
  bouts: total("Bouts", ({ bouts }) => bouts.length),
};

/** @type {(skin: string | null | undefined) => HTMLElement | false} */
export const skinBadge = (skin) => Boolean(skin) && skin !== "clear" && badge(SKIN.find(([key]) => key === skin)?.[1] ?? "", "warn");

/** @param {Api.Summary} summary */
export const summaryBadges = ({ running, fell, cautions }) => [
  running && badge("Running", "good"),
  fell && badge("Fall", "bad"),
  !running && cautions.length > Number(fell) && badge("Figures incomplete", "warn"),
];

/** @param {Api.VisitView} visit */
export const visitBadges = (visit) => [
  ...summaryBadges(visit),
  visit.flagged_vitals > 0 && badge(counted(visit.flagged_vitals, "flagged reading"), "bad"),
  skinBadge(visit.skin),
  ...markBadges(visit.marks).children,
];

/** @param {Api.VisitView} visit */
export const reportPath = (visit) => `/api/sessions/${visit.session_ids[0]}/visit/report`;
