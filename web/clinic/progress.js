import { api } from "../lib/api.js";
import { badge, card, empty, emptyCard, legend, pagedTable } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { clock, date, dateTime, MISSING, number, percent, scaled } from "../lib/format.js";
import { isEngineer } from "../lib/page.js";
import { plot, plotBox } from "../lib/plot.js";
import { path, patient } from "../patients/header.js";
import { isUncertain, reasonsOf } from "../record/doubts.js";
import { ABOUT_SYMMETRY, assistanceLabel, flooredShare } from "../record/metrics.js";
import { SKIN } from "../record/observations.js";
import { TESTS } from "../record/scores.js";
import { hasEnded } from "../sessions/session.js";
import { scoreFigure, trendFigure, tuningMarks, WORN } from "./trends.js";

/** @import { Series } from "./trends.js" */

/** A figure that may be wrong must not bend a trend. @type {(visit: Api.Visit, key: string, value: number | null) => number | null} */
const ifSound = ({ metrics }, key, value) => (isUncertain(metrics, key) ? null : value);
/** @type {(name: string, key: Api.Figure<Api.GaitMetrics>, scale?: number, colour?: Series["colour"]) => Series} */
const total = (name, key, scale = 1, colour = "series-1") => ({ name, colour, value: (visit) => ifSound(visit, key, scaled(visit.metrics[key], scale)) });
/** @type {(key: Api.Figure<Api.SideMetrics>, scale: number) => Series[]} */
const sides = (key, scale) => [
  { name: "Left", colour: "left", value: (visit) => ifSound(visit, key, scaled(visit.metrics.left[key], scale)) },
  { name: "Right", colour: "right", value: (visit) => ifSound(visit, key, scaled(visit.metrics.right[key], scale)) },
];
/** @type {(visit: Api.Visit) => number | null} */
const goalMinutes = ({ treatment }) => scaled(treatment.goal_walking_s, 1 / 60);
/** @type {(name: string, key: Api.Figure<Api.ObservationsView>) => Series} */
const observed = (name, key) => ({ name, colour: "series-1", value: (visit) => visit.observations?.[key] ?? null });

const SYMMETRIES = [total("Length", "length_symmetry", 100), total("Time", "time_symmetry", 100, "series-2")];
/** @type {import("./trends.js").Trend[]} */
const TRENDS = [
  { title: "Steps", unit: "", digits: 0, series: [total("Steps", "steps")], goal: ({ treatment }) => treatment.goal_steps },
  { title: "Walking time", unit: "min", digits: 1, series: [total("Walking", "walking_s", 1 / 60)], goal: goalMinutes },
  { title: "Time upright", unit: "min", digits: 1, series: [total("Upright", "upright_s", 1 / 60)] },
  { title: "Distance", unit: "m", digits: 1, series: [total("Distance", "distance_m")] },
  { title: "Speed", unit: "m/s", digits: 2, series: [total("Speed", "speed_m_s")] },
  { title: "Step length", unit: "mm", digits: 0, series: sides("length_m", 1000) },
  { title: "Toe clearance", unit: "mm", digits: 0, series: sides("clearance_m", 1000) },
  { title: "Symmetry", unit: "%", digits: 0, series: SYMMETRIES, range: [0, 105], note: ABOUT_SYMMETRY },
  { title: "Exertion", unit: "Borg", digits: 0, series: [observed("Exertion", "exertion")], range: [6, 20] },
  { title: "Pain", unit: "of 10", digits: 0, series: [observed("Pain", "pain")], range: [0, 10] },
];

/** @type {(() => Promise<unknown>)[]} Run once their elements are in the page. */
const drawings = [];

/**
 * @param {{ title: string, unit: string, note?: string }} about
 * @param {{ name: string, colour: Series["colour"] }[]} keys
 * @param {() => import("../lib/plot.js").Figure} build
 */
function chart({ title, unit, note }, keys, build) {
  const area = plotBox(`${title}, over time`);
  drawings.push(() => plot(area, build));
  const heading = el("h3", {}, title, unit && el("span", { class: "muted" }, ` (${unit})`));
  const header = el("div", { class: "row spread" }, heading, keys.length > 0 && legend(keys.map(({ name, colour }) => ({ label: name, colour }))));
  return el("div", { class: "card" }, header, area, note && el("p", { class: "hint" }, note));
}

/** @param {Api.Visit[]} visits */
function trendCharts(visits) {
  const known = TRENDS.filter(({ series }) => series.some(({ value }) => visits.some((visit) => value(visit) !== null)));
  return known.map((trend) => chart(trend, trend.series.length > 1 ? trend.series : [], () => trendFigure(trend, visits)));
}

/** @param {Api.ScoreView[]} scores */
function scoreCharts(scores) {
  return [...new Map(scores.map(({ title, test }) => [title, test]))].map(([title, test]) => {
    const own = scores.filter((score) => score.title === title);
    const keys = WORN.filter(({ worn }) => own.some((score) => score.in_device === worn));
    return chart({ title, unit: TESTS[test].unit }, keys, () => scoreFigure(own, test));
  });
}

/**
 * @param {Api.Visit[]} visits
 * @param {Api.TuningChange[]} versions
 */
function tuningCard(visits, versions) {
  const items = tuningMarks(visits).map(({ label, version, visit }) => {
    const reason = version === undefined ? `Compensation for the robot's bending is ${label}.` : versions.find((each) => each.number === version)?.reason;
    return el("li", {}, badge(label, "info"), ` From ${date(visit.created_at)}. `, reason);
  });
  const note = el("p", { class: "hint" }, "Dotted lines mark them. A change in the figures there may be the robot's, not the patient's.");
  return items.length > 0 && card("Tuning changes", note, el("ul", { class: "changes" }, items));
}

/** @param {Api.Visit} visit */
function remarks({ simulated, state, metrics, controllers, observations }) {
  const skin = observations?.skin && observations.skin !== "clear" && SKIN.find(([key]) => key === observations.skin)?.[1];
  const badges = [
    metrics.fell && badge("Fall", "bad"),
    Boolean(observations?.adverse_events.length) && badge("Adverse event", "bad"),
    skin && badge(skin, "warn"),
    state === "interrupted" && badge("Interrupted", "warn"),
    metrics.coverage !== null && metrics.coverage < 0.99 && badge(`${percent(flooredShare(metrics.coverage))} of the data`, "warn"),
    metrics.doubts.length > 0 && badge("Figures withheld", "warn"),
    controllers.includes("rigid") && badge(controllers.length > 1 ? "Compensation partly off" : "Compensation off", "warn"),
    simulated && badge("Simulated", "info"),
  ];
  return [el("div", { class: "row" }, badges), ...reasonsOf(metrics.doubts).map((reason) => el("p", { class: "muted small reason" }, reason))];
}

/** @param {Api.Visit[]} visits */
function visitTable(visits) {
  /** @type {import("../lib/components.js").Column<Api.Visit>[]} */
  const columns = [
    { title: "Session", cell: (visit) => el("a", { href: `/sessions/${visit.session_id}/record` }, el("time", {}, dateTime(visit.created_at))) },
    { title: "Steps", numeric: true, cell: ({ metrics }) => metrics.steps },
    { title: "Walking", numeric: true, cell: ({ metrics }) => clock(metrics.walking_s) },
    { title: "Upright", numeric: true, cell: ({ metrics }) => clock(metrics.upright_s) },
    { title: "Rises", numeric: true, cell: ({ metrics }) => number(metrics.rises) },
    { title: "Turns", numeric: true, cell: ({ metrics }) => number(metrics.turns) },
    { title: "Distance", numeric: true, cell: ({ metrics }) => number(metrics.distance_m, 1, "m") },
    { title: "Speed", numeric: true, cell: ({ metrics }) => number(metrics.speed_m_s, 2, "m/s") },
    {
      title: "Length symmetry",
      cell: ({ metrics }) => [percent(metrics.length_symmetry), " ", el("span", { class: "muted small" }, assistanceLabel(metrics.assistance))],
    },
    { title: "Tuning", cell: ({ metrics }) => metrics.tuning_versions.map((each) => `v${each}`).join(", ") || MISSING },
    { title: "Remarks", cell: remarks },
  ];
  const element = el("div", { class: "card flush" });
  const load = async () => visits.toReversed();
  drawings.push(pagedTable(element, { label: "Sessions in figures", columns, load, whenEmpty: () => empty("No sessions") }).restart);
  return element;
}

let [shown, ended] = ["", ""];

async function show() {
  const [progress, scores] = await Promise.all([api.get(`${path}/progress`), isEngineer ? [] : api.get(`${path}/scores`)]);
  if (JSON.stringify([progress, scores]) === shown) return;
  shown = JSON.stringify([progress, scores]);
  const visits = progress.sessions;
  // A simulated walk, such as the trial of a tuning, is no part of a real patient's progress.
  const real = visits.filter((visit) => !visit.simulated);
  const charted = real.length ? real : visits;
  const notes = [
    real.length < visits.length && (real.length ? "Simulated sessions are left out of the charts." : "These sessions are simulated."),
    charted.some(({ metrics }) => metrics.doubts.length) && "Figures that rest on a faulty sensor are left out of the charts.",
  ].filter(Boolean);
  fill(
    find("#progress"),
    el("div", { class: "row" }, el("h2", {}, "Sessions"), notes.length > 0 && el("span", { class: "muted" }, notes.join(" "))),
    visits.length
      ? [el("div", { class: "charts" }, trendCharts(charted)), tuningCard(charted, progress.tuning_versions), visitTable(visits)]
      : emptyCard("No finished sessions yet", "Trends appear here after the first walk."),
    scores.length > 0 && [el("h2", {}, "Outcome scores"), el("div", { class: "charts" }, scoreCharts(scores))],
  );
  await Promise.all(drawings.splice(0).map((draw) => draw()));
}

/** The sessions' table changes with every step of any walk, and each reading of the progress is audited. */
async function showIfOneHasEnded() {
  const { items } = await api.page("/api/sessions", { patient_id: patient.id, limit: 10 });
  const [before, now] = [ended, JSON.stringify(items.filter(hasEnded).map(({ id }) => id))];
  if (before && before !== now) await show();
  ended = now;
}

await follow({ tables: ["sessions"], refresh: showIfOneHasEnded });
await follow({ tables: ["observations", "outcome_scores", "tuning_versions"], refresh: show });
