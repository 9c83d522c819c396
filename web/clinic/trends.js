/** Charts of a patient's sessions, and of their outcome scores. */
import { date } from "../lib/format.js";
import { dottedLine, plotText } from "../lib/plot.js";
import { colour } from "../lib/theme.js";
import { GRADES } from "../record/scores.js";

/** @typedef {{ name: string, colour: import("../lib/theme.js").Colour, value: (visit: Api.Visit) => number | null }} Series */
/** @typedef {{ title: string, unit: string, digits: number, series: Series[], goal?: (visit: Api.Visit) => number | null, range?: number[], note?: string }} Trend */

const MOST_TICKS = 5;
const MOST_LABELS = 8;
const MARGIN = { l: 40, r: 12, t: 22, b: 30 };
const TIME_AXIS = { ticklabelstandoff: 5, fixedrange: true, showgrid: false };

/**
 * Where each value took over from another: before a session, or on it if it came during it.
 * @template T
 * @param {Api.Visit[]} visits
 * @param {(visit: Api.Visit) => T[]} valuesOf In order of time.
 */
function changes(visits, valuesOf) {
  /** @type {{ value: T, x: number, visit: Api.Visit }[]} */
  const found = [];
  let last = null;
  for (const [index, visit] of visits.entries()) {
    for (const [order, value] of valuesOf(visit).entries()) {
      if (last !== null && value !== last) found.push({ value, x: order ? index : index - 0.5, visit });
      last = value;
    }
  }
  return found;
}

/**
 * Each change of the tuning's version, and each switch of the compensation, which has no `version`.
 * @param {Api.Visit[]} visits
 * @returns {{ label: string, version?: number, x: number, visit: Api.Visit }[]}
 */
export function tuningMarks(visits) {
  const versions = changes(visits, (visit) => visit.metrics.tuning_versions);
  const switches = changes(visits, (visit) => visit.controllers);
  return [
    ...versions.map(({ value, ...place }) => ({ label: `v${value}`, version: value, ...place })),
    ...switches.map(({ value, ...place }) => ({ label: value === "rigid" ? "off" : "on", ...place })),
  ].sort((a, b) => a.x - b.x);
}

/** @param {Api.Visit[]} visits */
function markLayout(visits) {
  const places = [...Map.groupBy(tuningMarks(visits), ({ x }) => x)].map(([x, marks]) => ({ x, text: marks.map(({ label }) => label).join(", ") }));
  const look = { yref: "paper", y: 1, yanchor: "bottom", showarrow: false, font: { color: colour("info") } };
  return {
    shapes: places.map(({ x }) => ({ ...dottedLine(x, "info"), layer: "below" })),
    annotations: places.slice(-MOST_LABELS).map((place) => ({ ...place, ...look })),
  };
}

/** Each session lies under the goal that it had. @param {(number | null)[]} goals */
function goalLayout(goals) {
  const line = { color: colour("muted"), width: 1, dash: "dash" };
  /** @type {{ type: string, x0: number, x1: number, y0: number, y1: number, line: object }[]} */
  const shapes = [];
  for (const [index, goal] of goals.entries()) {
    if (goal === null) continue;
    if (goal === goals[index - 1]) shapes[shapes.length - 1].x1 += 1;
    else shapes.push({ type: "line", x0: index - 0.5, x1: index + 0.5, y0: goal, y1: goal, line });
  }
  const annotations = shapes.slice(-1).map(({ x0, y0 }) => ({ x: x0, xanchor: "left", y: y0, yanchor: "bottom", text: "Goal", showarrow: false }));
  return { shapes, annotations, highest: Math.max(0, ...shapes.map(({ y0 }) => y0)) };
}

/**
 * Sessions stand evenly apart, so that two on one day can be told from each other.
 * @param {Trend} trend
 * @param {Api.Visit[]} visits
 * @returns {import("../lib/plot.js").Figure}
 */
export function trendFigure({ series, unit, digits, goal, range }, visits) {
  const x = visits.map((_, index) => index);
  const ticks = x.filter((index) => (x.length - 1 - index) % Math.ceil(x.length / MOST_TICKS) === 0);
  const data = series.map(({ name, colour: key, value }, order) => ({
    name,
    x,
    y: visits.map(value),
    text: visits.map((visit) => plotText(`Session ${visit.session_id}, ${date(visit.created_at)}`)),
    hovertemplate: `%{text}<br>${name}: %{y:.${digits}f} ${unit}<extra></extra>`,
    mode: "lines+markers",
    cliponaxis: false,
    // Two series often coincide, so the second lets the first show through.
    line: { color: colour(key), width: 2, dash: order ? "dash" : "solid" },
    marker: { size: (x.length > 40 ? 4 : 8) * (order ? 1.4 : 1), symbol: order ? "diamond-open" : "circle", line: { width: order ? 2 : 0 } },
  }));
  const { shapes, annotations } = markLayout(visits);
  const goals = goalLayout(visits.map((visit) => goal?.(visit) ?? null));
  const highest = Math.max(goals.highest, ...data.flatMap(({ y }) => y.map(Number))) || 1;
  const lowest = Math.min(0, ...data.flatMap(({ y }) => y.map(Number)));
  const ticktext = ticks.map((index) => date(visits[index]?.created_at).replace(/ \d+$/, ""));
  const layout = {
    margin: MARGIN,
    showlegend: false,
    xaxis: { ...TIME_AXIS, tickvals: ticks, ticktext, range: [-0.5, x.length - 0.5], zeroline: false },
    yaxis: { range: range ?? [1.15 * lowest, 1.15 * highest], fixedrange: true },
    shapes: [...shapes, ...goals.shapes],
    annotations: [...annotations, ...goals.annotations],
  };
  return { data, layout };
}

/** @type {{ worn: boolean, name: string, colour: import("../lib/theme.js").Colour }[]} */
export const WORN = [
  { worn: true, name: "In the exoskeleton", colour: "series-1" },
  { worn: false, name: "Out of the exoskeleton", colour: "series-2" },
];

/**
 * @param {Api.ScoreView[]} scores Of one title, oldest first.
 * @param {Api.ScoreView["test"]} test
 * @returns {import("../lib/plot.js").Figure}
 */
export function scoreFigure(scores, test) {
  const data = WORN.map(({ worn, name, colour: key }) => {
    const own = scores.filter((score) => score.in_device === worn);
    return {
      x: own.map((score) => score.measured_on),
      y: own.map((score) => score.value ?? GRADES.indexOf(score.grade ?? "")),
      text: own.map((score) => score.text),
      hovertemplate: `%{x|%-d %b %Y}<br>${name}: %{text}<extra></extra>`,
      mode: "lines+markers",
      cliponaxis: false,
      line: { color: colour(key), width: 2 },
      marker: { size: 8, symbol: worn ? "circle" : "diamond" },
    };
  });
  const days = [...new Set(scores.map((score) => score.measured_on))];
  const xaxis = { ...TIME_AXIS, type: "date", tickformat: "%-d %b", ...(days.length <= 3 ? { tickvals: days } : { nticks: MOST_TICKS }) };
  const top =
    { FAC: 5, Berg: 56, "10MWT": null, "6MWT": null, TUG: null, MAS: GRADES.length - 1 }[test] ??
    (1.15 * Math.max(...scores.map((score) => score.value ?? 0)) || 1);
  const grades = test === "MAS" ? { tickvals: [...GRADES.keys()], ticktext: GRADES } : {};
  return { data, layout: { margin: MARGIN, showlegend: false, xaxis, yaxis: { range: [0, top], fixedrange: true, ...grades } } };
}
