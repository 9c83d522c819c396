/** The lanes above the plots: the marks, the activities, each foot's swings, and the sensors' health. */
import { clamp, millimetres } from "../lib/format.js";
import { failureLabel, HEALTH_CHANNEL } from "../lib/health.js";
import { dottedLine, plotText } from "../lib/plot.js";
import { colour } from "../lib/theme.js";
import { directionName } from "../record/activities.js";
import { activityTraces } from "./activity-lane.js";

/** @import { View } from "./view.js" */
/** @typedef {import("./findings.js").Mark & { time_s: number }} Mark */

const HEIGHTS = { mark: 3.2, activity: 2.1, left: 1, right: 0 };
const BAR_HEIGHT = 0.55;
/** @type {Record<import("./findings.js").Kind, { symbol: string, colour: import("../lib/theme.js").Colour }>} */
const LOOKS = {
  event: { symbol: "circle", colour: "muted" },
  tuning: { symbol: "square", colour: "info" },
  note: { symbol: "diamond", colour: "accent" },
  alert: { symbol: "triangle-up", colour: "bad" },
};
/** Swings nearer than this share of the range cannot be told apart, and are drawn as one. */
const FINEST = 1 / 500;
const MOST_SHAPES = 40;
const LONGEST_LABEL = 90;

/** The page leaves room for the labels, so Plotly need not measure them. */
export const VALUE_AXIS = { fixedrange: true, automargin: false, ticklabelstandoff: 4, ticklabeloverflow: "allow" };

/** Each sensor that failed has a lane of its own, up to this many. The rest share the last. */
const MOST_HEALTH_LANES = 6;

/** @type {(view: View) => string[]} */
const failedSensors = ({ findings }) => [...new Set(findings.failures.map(({ sensor }) => sensor))];

/** None for a robot that reports no health. @param {View} view */
export function healthLanes(view) {
  const isReported = view.catalogue.names.some((name) => HEALTH_CHANNEL.test(name));
  return isReported ? clamp(failedSensors(view).length, 1, MOST_HEALTH_LANES) : 0;
}

/** @param {View} view */
export function laneAxis(view) {
  const lanes = healthLanes(view);
  return {
    ...VALUE_AXIS,
    ticklabelstandoff: 8, // clear of a mark at the very start
    range: [-0.6 - lanes, 3.9],
    tickvals: [...Object.values(HEIGHTS), -1],
    ticktext: ["Events", "Activity", "Left", "Right", "Health"],
    showgrid: true,
    zeroline: false,
  };
}

/**
 * A green line for as long as a lane's sensors are sound, and a named bar for each failure.
 * @param {View} view
 */
function healthTraces(view) {
  const { findings, range, span_s, catalogue } = view;
  const [lanes, sensors] = [healthLanes(view), failedSensors(view)];
  const [first, last] = [range.start_s - catalogue.origin_s, range.end_s - catalogue.origin_s];
  const heights = Array.from({ length: lanes }, (_, lane) => -1 - lane);
  const bars = findings.failures
    .map((failure) => ({
      from: Math.max(failure.time_s - catalogue.origin_s, first),
      to: Math.min((failure.sound_s ?? Infinity) - catalogue.origin_s, last),
      y: heights[Math.min(sensors.indexOf(failure.sensor), lanes - 1)],
      label: plotText(failureLabel(failure)),
    }))
    .filter(({ from, to }) => from <= to);
  // A name begins in its bar, unless that lies too far to the right. One that would run into the next is left to the pointer.
  const named = bars.filter((bar, index) => !bars.slice(0, index).some(({ y, from }) => y === bar.y && bar.from - from < 0.3 * span_s));
  const isLate = (/** @type {{ from: number }} */ { from }) => last - from < 0.3 * span_s;
  const sound = { x: heights.flatMap(() => [first, last, NaN]), y: heights.flatMap((y) => [y, y, NaN]), line: { color: colour("good", 0.35), width: 2 } };
  const failed = {
    x: bars.flatMap(({ from, to }) => [from, from, (from + to) / 2, to, to, from, NaN]),
    y: bars.flatMap(({ y }) => [y - 0.42, y + 0.42, y + 0.42, y + 0.42, y - 0.42, y - 0.42, NaN]),
    text: bars.flatMap(({ label }) => Array(7).fill(label)),
    line: { color: colour("bad"), width: 1, simplify: false },
    fill: "toself",
    fillcolor: colour("bad-soft"),
  };
  const names = {
    x: named.map((bar) => (isLate(bar) ? bar.to : bar.from)),
    y: named.map(({ y }) => y),
    text: named.map(({ label }) => `\u00a0${label}\u00a0`),
    textposition: named.map((bar) => (isLate(bar) ? "middle left" : "middle right")),
    textfont: { color: colour("ink"), size: 11 },
  };
  return [
    { ...sound, name: "sound", mode: "lines", hoverinfo: "skip" },
    { ...failed, name: "failures", mode: "lines", hoveron: "points", hoverinfo: "text" },
    { ...names, name: "failed sensors", mode: "text", hoverinfo: "skip" },
  ].filter(({ x }) => x.length);
}

/** @type {(view: View) => Mark[]} */
const marksShown = ({ findings, range }) =>
  /** @type {Mark[]} */ (findings.marks.filter(({ time_s, end_s }) => time_s !== null && time_s <= range.end_s && (end_s ?? time_s) >= range.start_s));

/** The length of a step that went forward, and else where it went. @type {(step: Api.Step) => string | undefined} */
const extent = ({ direction, length_m }) => ((direction ?? "forward") === "forward" ? millimetres(length_m) : directionName(direction));

/**
 * @param {View} view
 * @param {"left" | "right"} side
 */
function swings({ findings, range, span_s, catalogue }, side) {
  /** @type {{ from_s: number, to_s: number, label: string }[]} */
  const bars = [];
  for (const step of findings.steps) {
    const [from_s, to_s] = [step.lift_off_time_s ?? step.contact_time_s - span_s / 300, step.contact_time_s];
    if (step.side !== side || to_s < range.start_s || from_s > range.end_s) continue;
    const last = bars.at(-1);
    if (last && from_s - last.to_s < FINEST * span_s) Object.assign(last, { to_s, label: "Many steps: zoom in" });
    else bars.push({ from_s, to_s, label: `Step ${step.number}, ${side}: ${extent(step)}` });
  }
  // One filled outline for all the bars: Plotly makes and styles an element for each piece of a broken line.
  const [bottom, top] = [HEIGHTS[side] - BAR_HEIGHT / 2, HEIGHTS[side] + BAR_HEIGHT / 2];
  return {
    x: bars.flatMap(({ from_s, to_s }) => [from_s, from_s, (from_s + to_s) / 2, to_s, to_s].map((time_s) => time_s - catalogue.origin_s)),
    y: bars.flatMap(() => [bottom, top, top, top, bottom]),
    text: bars.flatMap(({ label }) => Array(5).fill(label)),
    name: `${side} swings`,
    mode: "lines",
    line: { color: colour(side), width: 0, simplify: false },
    fill: "toself",
    fillcolor: colour(side),
    hoveron: "points",
    hoverinfo: "text",
  };
}

/** @param {View} view */
export function laneTraces(view) {
  const marks = marksShown(view).sort((a, b) => Number(a.kind === "alert") - Number(b.kind === "alert")); // alerts lie on top
  const cut = (/** @type {string} */ text) => (text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL)}…` : text);
  const points = {
    x: marks.map(({ time_s }) => Math.max(time_s, view.range.start_s) - view.catalogue.origin_s),
    y: marks.map(() => HEIGHTS.mark),
    text: marks.map(({ text }) => plotText(cut(text))),
    name: "marks",
    mode: "markers",
    marker: {
      size: 11,
      symbol: marks.map(({ kind }) => LOOKS[kind].symbol),
      color: marks.map(({ kind }) => colour(LOOKS[kind].colour)),
      line: { color: colour("surface"), width: 1 },
    },
    cliponaxis: false,
    hoverinfo: "text",
  };
  return [swings(view, "left"), swings(view, "right"), points, ...activityTraces(view, HEIGHTS.activity), ...healthTraces(view)];
}

/**
 * A band behind the plots for each note on a range, and a line across them for each change of tuning.
 * @param {View} view
 */
export function markShapes(view) {
  const { origin_s } = view.catalogue;
  const spanning = marksShown(view).filter(({ kind, end_s }) => kind === "tuning" || typeof end_s === "number");
  return (spanning.length > MOST_SHAPES ? [] : spanning).map(({ kind, time_s, end_s }) => {
    const line = { ...dottedLine(time_s - origin_s, "info"), layer: "below" };
    return kind === "tuning" ? line : { ...line, type: "rect", x1: (end_s ?? time_s) - origin_s, fillcolor: colour("accent", 0.07), line: { width: 0 } };
  });
}
