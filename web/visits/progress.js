import { api } from "../lib/api.js";
import { badge, card, emptyCard, legend } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { date } from "../lib/format.js";
import { isEngineer } from "../lib/page.js";
import { plot, plotBox } from "../lib/plot.js";
import { path, patient } from "../patients/header.js";
import { TESTS } from "../record/scores.js";
import { followVisits } from "./following.js";
import { FARING, ownDoing, THE_ROBOTS } from "./measures.js";
import { scoreFigure, WORN } from "./score-charts.js";
import { figureTable, sessionRow, visitRow } from "./table.js";
import { changeMarks, trendFigure } from "./trends.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Point, Series, Trend } from "./trends.js" */

/** @type {Record<Api.Direction["way"], [string, string]>} */
const WAYS = { improving: ["good", "↗"], declining: ["bad", "↘"], mixed: ["warn", "↕"], steady: ["", "→"], unknown: ["", "?"] };
/** With fewer visits, the sessions say more. */
const ENOUGH_VISITS = 3;

/** @type {(() => Promise<unknown>)[]} Run once their elements are in the page. */
const drawings = [];
/** @type {{ progress: Api.ProgressView, scores: Api.ScoreView[] } | undefined} */
let shown;
/** @type {"Visit" | "Session" | undefined} */
let chosenUnit;

/**
 * @param {{ title: string, unit: string, note?: string }} about
 * @param {{ name: string, colour: Series["colour"] }[]} keys
 * @param {() => import("../lib/plot.js").Figure} build
 */
function chart({ title, unit, note }, keys, build) {
  const area = plotBox(`${title}, over time`);
  drawings.push(() => plot(area, build));
  const heading = el("h3", {}, title, unit && el("span", { class: "muted" }, ` (${unit})`));
  const labels = new Map(keys.map(({ name, colour }) => [colour, colour === "series-3" ? "Other gait" : name]));
  const header = el("div", { class: "row spread" }, heading, keys.length > 0 && legend([...labels].map(([colour, label]) => ({ label, colour }))));
  return el("div", { class: "card" }, header, area, note && el("p", { class: "hint" }, note));
}

/**
 * @param {Trend[]} trends
 * @param {Point[]} points
 */
function trendCharts(trends, points) {
  const known = trends.filter(({ series }) => series.some(({ value }) => points.some((point) => value(point) !== null)));
  return known.map((trend) => chart(trend, trend.series.length > 1 ? trend.series : [], () => trendFigure(trend, points)));
}

/** @param {Api.ScoreView[]} scores */
function scoreCharts(scores) {
  return [...new Map(scores.map((score) => [score.title, score])).values()].map(({ title, test, higher_is_better }) => {
    const own = scores.filter((score) => score.title === title);
    const keys = WORN.filter(({ worn }) => own.some((score) => score.in_device === worn));
    return chart({ title, unit: TESTS[test].unit, note: higher_is_better ? "" : "Lower is better." }, keys, () => scoreFigure(own, test));
  });
}

/** @type {(title: string, note: string, charts: HTMLElement[], beside?: Child) => Child} */
const group = (title, note, charts, beside) =>
  charts.length > 0 &&
  el(
    "section",
    { class: "stack tight" },
    el("div", { class: "row" }, el("h2", {}, title), el("span", { class: "muted grow" }, note), beside),
    el("div", { class: "charts" }, charts),
  );

/**
 * @param {Point[]} points
 * @param {Api.TuningChange[]} versions
 */
function changeCard(points, versions) {
  /** @param {Api.SettingChange} change */
  const told = ({ text, tuning_version }) => [text, versions.find(({ number }) => number === tuning_version)?.reason].filter(Boolean).join(" ");
  const items = changeMarks(points).map(({ label, point }) =>
    el("li", {}, badge(label, "info"), el("span", {}, `${point.name}, ${date(point.summary.started_at)}. `, point.summary.changes.map(told).join(" "))),
  );
  const note = el("p", { class: "hint" }, "Dotted lines mark them. A jump in a figure there may be the robot's, not the patient's.");
  return items.length > 0 && card("Changes of settings", note, el("ul", { class: "changes" }, items));
}

/** @param {Api.Direction} direction */
function verdict({ way, sentence, has_dropped }) {
  const [tone, sign] = has_dropped && way === "unknown" ? ["warn", "!"] : WAYS[way];
  return el("p", { class: `notice ${tone}`, id: "direction" }, el("span", { "aria-hidden": true }, sign), el("span", {}, sentence));
}

/** @param {"Visit" | "Session"} unit */
function unitSwitch(unit) {
  const choices = /** @type {const} */ (["Visit", "Session"]).map((each) => {
    const onclick = async () => {
      chosenUnit = each;
      await draw();
      find(`#by-${each}`).focus();
    };
    return el("button", { id: `by-${each}`, class: "small", "aria-pressed": each === unit, onclick }, `By ${each.toLowerCase()}`);
  });
  return el("div", { class: "row" }, choices);
}

async function draw() {
  if (!shown) return;
  const { direction, visits, sessions, tuning_versions } = shown.progress;
  const unit = chosenUnit ?? (visits && (visits.length >= ENOUGH_VISITS || visits.length === sessions.length) ? "Visit" : "Session");
  const rows = visits && unit === "Visit" ? visits.map(visitRow) : sessions.map(sessionRow);
  // A simulated walk, such as the trial of a tuning, is no part of a real patient's progress.
  const real = rows.filter(({ summary }) => !summary.simulated);
  const points = (real.length ? real : rows).filter(({ summary }) => !summary.running);
  const notes = [
    real.length < rows.length && (real.length ? "Simulated sessions are left out of the charts." : "These sessions are simulated."),
    points.some(({ summary }) => summary.uncertain.length) && "Figures that may be wrong are left out of the charts.",
    !points.some(({ summary }) => summary.walks.some(({ mode }) => mode === "active")) && "Effort and share are charted for active walks.",
  ];
  const figures = el("div", { class: "card flush", id: "figures" });
  drawings.unshift(() => figureTable(figures, unit, rows));
  fill(
    find("#progress"),
    sessions.length
      ? [
          direction && verdict(direction),
          group("What the patient does", notes.filter(Boolean).join(" "), trendCharts(ownDoing(points), points), visits && unitSwitch(unit)),
          changeCard(points, tuning_versions),
          el("div", { class: "stack tight" }, figures, el("p", { class: "hint" }, "Effort, share and assistance are means, left / right.")),
        ]
      : emptyCard("No finished sessions yet", "Trends appear here after the first walk."),
    group("Outcome scores", "", scoreCharts(shown.scores)),
    group("How they fared", unit === "Visit" ? "The highest of each visit." : "", trendCharts(FARING, points)),
    group("Set by the robot", "Its settings decide these, so they are no measure of progress.", trendCharts(THE_ROBOTS, points)),
  );
  for (const link of document.querySelectorAll("[data-needs-visits]")) link.toggleAttribute("hidden", !visits?.length);
  for (const drawing of drawings.splice(0)) await drawing();
}

async function show() {
  const [progress, scores] = await Promise.all([api.get(`${path}/progress`, {}, { slow: true }), isEngineer ? [] : api.get(`${path}/scores`)]);
  if (JSON.stringify({ progress, scores }) === JSON.stringify(shown)) return;
  shown = { progress, scores };
  await draw();
}

await followVisits(patient.id, show);
