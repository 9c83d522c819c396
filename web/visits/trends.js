/** The chart of one figure over a patient's visits, or over their sessions. */
import { date, hourAndMinute } from "../lib/format.js";
import { dottedLine, plotText } from "../lib/plot.js";
import { colour } from "../lib/theme.js";

/** @typedef {{ name: string, summary: Api.Summary, goals: Api.Treatment | null, exertion: number | null, pain: number | null }} Point A visit, or a session. */
/**
 * @typedef {object} Series
 * @property {string} name
 * @property {string} [about]
 * @property {import("../lib/theme.js").Colour} colour
 * @property {boolean} [dashed] Two series often coincide, so the second lets the first show through.
 * @property {(point: Point) => number | null} value
 * @property {string[]} [breaksAt] The settings across whose change no line is drawn.
 */
/** @typedef {{ title: string, unit: string, digits: number, series: Series[], goal?: (point: Point) => number | null, range?: number[], note?: string }} Trend */

const MOST_LABELS = 12;
export const MOST_TICKS = 5;
export const MARGIN = { l: 40, r: 12, t: 22, b: 30 };
export const TIME_AXIS = { ticklabelstandoff: 5, fixedrange: true, showgrid: false };

/** A, B, ... Z, A2, B2. @param {number} index */
const letter = (index) => String.fromCodePoint(65 + (index % 26)) + (index < 26 ? "" : Math.floor(index / 26) + 1);

/**
 * Where the settings changed: before a point, or on it if they did so only after its first steps.
 * @param {Point[]} points
 */
export function changeMarks(points) {
  const changed = [...points.entries()].filter(([, { summary }]) => summary.changes.length);
  return changed.map(([index, point], order) => ({
    label: letter(order),
    point,
    x: point.summary.changes.every(({ midway }) => midway) ? index : index - 0.5,
  }));
}

/** @param {Point[]} points */
function markLayout(points) {
  const marks = changeMarks(points);
  const look = { yref: "paper", y: 1, yanchor: "bottom", showarrow: false, font: { color: colour("info") } };
  return {
    shapes: marks.map(({ x }) => ({ ...dottedLine(x, "info"), layer: "below" })),
    annotations: marks.slice(-MOST_LABELS).map(({ x, label }) => ({ x, text: label, ...look })),
  };
}

/** Each point lies under the goal that it had. @param {(number | null)[]} goals */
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
 * The indices of the points that have a value, in runs that a line may join.
 * @param {Series} series
 * @param {Point[]} points
 */
function runsOf({ value, breaksAt = [] }, points) {
  /** @type {number[][]} */
  const runs = [[]];
  for (const [index, point] of points.entries()) {
    if (point.summary.changes.some(({ title }) => breaksAt.includes(title))) runs.push([]);
    if (value(point) !== null) runs[runs.length - 1].push(index);
  }
  return runs.filter((run) => run.length);
}

/**
 * Points stand evenly apart, so that two on one day can be told from each other.
 * @param {Trend} trend
 * @param {Point[]} points
 * @returns {import("../lib/plot.js").Figure}
 */
export function trendFigure({ series, unit, digits, goal, range }, points) {
  const count = points.length;
  const ticks = [...points.keys()].filter((index) => (count - 1 - index) % Math.ceil(count / MOST_TICKS) === 0);
  const data = series.map((each) => {
    const x = runsOf(each, points).flatMap((run) => [...run, null]);
    return {
      x,
      y: x.map((index) => (index === null ? null : each.value(points[index]))),
      text: x.map((index) => index !== null && plotText([points[index].name, date(points[index].summary.started_at), each.about].filter(Boolean).join(", "))),
      hovertemplate: `%{text}<br>${each.name}: %{y:.${digits}f} ${unit}<extra></extra>`,
      mode: "lines+markers",
      cliponaxis: false,
      line: { color: colour(each.colour), width: 2, dash: each.dashed ? "dash" : "solid" },
      marker: { size: (count > 40 ? 4 : 7) * (each.dashed ? 1.4 : 1), symbol: each.dashed ? "diamond-open" : "circle", line: { width: each.dashed ? 2 : 0 } },
    };
  });
  const { shapes, annotations } = markLayout(points);
  const goals = goalLayout(points.map((point) => goal?.(point) ?? null));
  const values = data.flatMap(({ y }) => y.map(Number));
  const [lowest, highest] = [Math.min(0, ...values), Math.max(goals.highest, 10 ** -digits, ...values)];
  const starts = ticks.map((index) => points[index].summary.started_at);
  const isOneDay = count > 1 && new Set(points.map(({ summary }) => date(summary.started_at))).size === 1;
  const ticktext = starts.map((start) => (isOneDay ? hourAndMinute(start) : date(start).replace(/ \d+$/, "")));
  const layout = {
    margin: MARGIN,
    showlegend: false,
    xaxis: { ...TIME_AXIS, tickvals: ticks, ticktext, range: [-0.5, count - 0.5], zeroline: false },
    yaxis: { range: range ?? [1.15 * lowest, 1.15 * highest], fixedrange: true },
    shapes: [...shapes, ...goals.shapes],
    annotations: [...annotations, ...goals.annotations],
  };
  return { data, layout };
}
