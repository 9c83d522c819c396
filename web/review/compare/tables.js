/** The differences between two parts: in their metrics, and in their tuning. */

import { table } from "../../lib/components.js";
import { el } from "../../lib/dom.js";
import { plainNumber } from "../../lib/field-errors.js";
import { MILLIMETRES, MISSING, number, SIDES, uncapitalised, unitSymbol, words } from "../../lib/format.js";
import { reasonsOf } from "../../record/doubts.js";

/** @import { Measure } from "../../lib/format.js" */
/** @typedef {{ title: import("../../lib/dom.js").Child[], a: string, b: string, change: string }} Row */

const MM = { unit: "mm", scale: MILLIMETRES, digits: 1 };
const SHARE = { unit: "%", scale: 100, digits: 1 };

/** @type {Measure<Api.Figure<Api.GaitMetrics>>[]} */
const OF_THE_WALK = [
  { key: "steps", title: "Steps" },
  { key: "walking_s", title: "Time walking", unit: "s", digits: 1 },
  { key: "upright_s", title: "Time upright", unit: "s", digits: 1 },
  { key: "rises", title: "Rises" },
  { key: "turns", title: "Turns" },
  { key: "distance_m", title: "Distance", unit: "m", digits: 2 },
  { key: "speed_m_s", title: "Speed", unit: "m/s", digits: 3 },
  { key: "cadence_per_min", title: "Cadence", unit: "steps/min", digits: 1 },
  { key: "coverage", title: "Data coverage", ...SHARE },
  { key: "length_symmetry", title: "Length symmetry", ...SHARE },
  { key: "time_symmetry", title: "Time symmetry", ...SHARE },
];
/** @type {Measure<Api.Figure<Api.SideMetrics>>[]} */
const OF_A_SIDE = [
  { key: "length_m", title: "step length", ...MM },
  { key: "width_m", title: "step width", ...MM },
  { key: "step_time_s", title: "step time", unit: "s", digits: 3 },
  { key: "double_support_share", title: "double support", ...SHARE },
  { key: "clearance_m", title: "clearance", ...MM },
  { key: "lowest_clearance_m", title: "lowest clearance", ...MM },
  { key: "toe_error_m", title: "toe error", ...MM },
  { key: "patient_share", title: "patient's share", ...SHARE },
  { key: "assistance_nm", title: "assistance", unit: "N·m", digits: 1 },
  { key: "scuffs", title: "scuffs" },
];

/** @type {(subject: string) => import("../../lib/components.js").Column<Row>[]} */
const columns = (subject) => [
  { title: subject, cell: (row) => row.title },
  { title: "A", numeric: true, cell: (row) => row.a },
  { title: "B", numeric: true, cell: (row) => row.b },
  { title: "B − A", numeric: true, cell: (row) => el("strong", {}, row.change) },
];

/** @param {string} text */
const remark = (text) => el("p", { class: "remark" }, text);
/** @param {string} text */
const signed = (text) => (/^[\d.]*[1-9]/.test(text) ? `+${text}` : text);
/** @param {string | undefined} unit */
const inUnit = (unit) => unit && el("span", { class: "muted" }, `, ${unit}`);

/**
 * No row if neither part has the figure. The difference is that of the figures as they are shown.
 * @template {string} Key
 * @param {Measure<Key>} measure
 * @param {Record<Key, number | null>[]} pair
 * @param {string} [side]
 * @returns {Row[]}
 */
function metricRows({ key, title, unit, scale = 1, digits = 0 }, pair, side) {
  const [a, b] = pair.map((metrics) => Number(((metrics[key] ?? NaN) * scale).toFixed(digits)));
  if (Number.isNaN(a) && Number.isNaN(b)) return [];
  const name = [side && el("span", { class: side }, `${words(side)} `), title, inUnit(unit)];
  return [{ title: name, a: number(a, digits), b: number(b, digits), change: signed(number(b - a, digits)) }];
}

/** @type {<Part>(title: string, pair: Part[], text: (part: Part) => string) => Row} */
const textRow = (title, [a, b], text) => ({ title: [title], a: text(a) || MISSING, b: text(b) || MISSING, change: "" });

/** @param {Api.GaitMetrics[]} pair The metrics of A and of B. */
export function metricDifferences(pair) {
  const rows = [
    ...OF_THE_WALK.flatMap((metric) => metricRows(metric, pair)),
    textRow("Assistance", pair, ({ assistance }) => words(assistance ?? "")),
    ...(pair.some(({ fell }) => fell) ? [textRow("Fell", pair, ({ fell }) => (fell ? "Yes" : "No"))] : []),
    ...OF_A_SIDE.flatMap((metric) => SIDES.flatMap((side) => metricRows(metric, [pair[0][side], pair[1][side]], side))),
  ];
  const isImposed = pair.some(({ assistance }) => assistance === "full");
  const doubts = pair.flatMap((metrics, index) => reasonsOf(metrics.doubts).map((reason) => remark(`In ${"AB"[index]}: ${uncapitalised(reason)}`)));
  return [
    table("Metrics of A and B", columns("Metric"), rows),
    ...doubts,
    isImposed && remark("Under full assistance, symmetry describes the robot, not the patient."),
  ];
}

/**
 * @param {Api.Governing[]} pair
 * @param {Api.TunableView[]} schema
 */
export function tuningDifferences(pair, schema) {
  const [a, b] = pair.map(({ values }) => values);
  const plain = (/** @type {number} */ value) => plainNumber(value).replace("-", "−");
  const changed = schema.flatMap(({ key, group_title, joint, name, unit }) => {
    if (!a || !b || a[key] === b[key]) return [];
    const title = [`${joint ? words(joint) : group_title}: ${name}`, inUnit(unitSymbol(unit)), el("div", { class: "muted small" }, key)];
    return { title, a: plain(a[key]), b: plain(b[key]), change: signed(plain(b[key] - a[key])) };
  });
  const rows = [
    textRow("Controller", pair, ({ controllers }) => words(controllers.join(", then "))),
    textRow("Version", pair, ({ versions, moved }) => versions.join(", ") + (moved && versions.length ? " of another patient" : "")),
    ...changed,
  ];
  const remarks = pair.flatMap(({ versions, values }, index) => {
    if (!values) return `${"AB"[index]} has no recorded tuning.`;
    return versions.length > 1 ? `The tuning changed within ${"AB"[index]}: these are the values of version ${versions[0]}, which governed longest.` : [];
  });
  if (a && b) remarks.push(changed.length ? "All other values are the same." : "Every value is the same.");
  return [table("Tuning of A and B", columns("Setting"), rows), remark(remarks.join(" "))];
}
