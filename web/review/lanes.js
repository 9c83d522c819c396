/** The lanes above the plots: each foot's swings, and the marks. */
import { millimetres } from "../lib/format.js";
import { dottedLine, plotText } from "../lib/plot.js";
import { colour } from "../lib/theme.js";

/** @import { View } from "./view.js" */
/** @typedef {import("./findings.js").Mark & { time_s: number }} Mark */

const HEIGHTS = { mark: 2, left: 1, right: 0 };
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

export const LANE_AXIS = {
  ...VALUE_AXIS,
  ticklabelstandoff: 8, // clear of a mark at the very start
  range: [-0.6, 2.7],
  tickvals: Object.values(HEIGHTS),
  ticktext: ["Events", "Left", "Right"],
  showgrid: true,
  zeroline: false,
};

/** @type {(view: View) => Mark[]} */
const marksShown = ({ findings, range }) =>
  /** @type {Mark[]} */ (findings.marks.filter(({ time_s, end_s }) => time_s !== null && time_s <= range.end_s && (end_s ?? time_s) >= range.start_s));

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
    else bars.push({ from_s, to_s, label: `Step ${step.number}, ${side}: ${millimetres(step.length_m)}` });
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
  const marks = marksShown(view);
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
  return [swings(view, "left"), swings(view, "right"), points];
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
