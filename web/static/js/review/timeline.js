/**
 * The linked plots: one Plotly figure, behind the headings. The page lays out an empty box for each plot, and the
 * figure's axes are put where the boxes are.
 */
import { api } from "../lib/api.js";
import { coalesced } from "../lib/coalesced.js";
import { find } from "../lib/dom.js";
import { loadPlotly, plot, plotText } from "../lib/plot.js";
import { colour } from "../lib/theme.js";
import { lineColours } from "./headings.js";
import { LANE_AXIS, laneTraces, markShapes } from "./lanes.js";
import { clamp } from "./view.js";

/** @typedef {Record<string, (number | null)[]>} Columns */
/** @typedef {{ time_s: number[], low: Columns, high: Columns, damage: string[] }} Envelope */
/** @typedef {import("./view.js").View} View */

/** With more rows than this, lines are one pixel wide, which browsers paint several times faster. */
const DENSE_ROWS = 300;
/** Buckets this wide come from the recording's index, and narrower ones from every sample. */
const INDEXED_S = 0.251;

/**
 * One for each pixel, or for up to two where that spares reading minutes of samples.
 * @param {number} span_s
 * @param {number} pixels
 */
function bucketsFor(span_s, pixels) {
  const indexed = Math.floor(span_s / INDEXED_S);
  return clamp(indexed >= pixels / 2 ? Math.min(indexed, pixels) : pixels, 100, 4000);
}

/**
 * One line through each bucket's minimum and maximum, entering each at the end that is nearer.
 * @param {Envelope} envelope
 * @param {string} name
 * @param {number} scale
 */
function extremes({ low, high }, name, scale) {
  const line = new Float64Array(2 * low[name].length);
  let last = 0;
  low[name].forEach((least, row) => {
    const [bottom, top] = [(least ?? NaN) * scale, (high[name][row] ?? NaN) * scale];
    const rising = Math.abs(last - bottom) <= Math.abs(last - top);
    line[2 * row] = rising ? bottom : top;
    line[2 * row + 1] = last = rising ? top : bottom;
  });
  return line;
}

/** A range that holds every value with room to spare, and is finite whatever they are. @param {Float64Array[]} lines */
function valueRange(lines) {
  let [low, high] = [Infinity, -Infinity];
  for (const line of lines) {
    for (const value of line) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  if (low > high) return [-1, 1];
  const room = 0.07 * (high - low) || 1;
  return [low - room, high + room];
}

/**
 * @param {View} view
 * @param {import("./findings.js").Findings} findings
 * @param {Envelope} envelope
 * @returns {import("../lib/plot.js").Figure}
 */
function figure(view, findings, envelope) {
  const { catalogue, range } = view;
  const frame = find("#plots").getBoundingClientRect();
  const boxes = [...document.querySelectorAll("#timeline .box")].map((box) => box.getBoundingClientRect());
  const [first, last] = [boxes[0], boxes[boxes.length - 1]];
  const domain = (/** @type {DOMRect} */ box) => [box.bottom, box.top].map((y) => (last.bottom - y) / (last.bottom - first.top));
  /** @type {Record<string, any>} */
  const layout = {
    width: frame.width,
    height: frame.height,
    margin: { l: first.left - frame.left, r: frame.right - first.right, t: first.top - frame.top, b: frame.bottom - last.bottom, autoexpand: false },
    xaxis: {
      range: [range.start_s - catalogue.origin_s, range.end_s - catalogue.origin_s],
      ...{ anchor: `y${boxes.length}`, ticksuffix: " s", tickformat: "~f", zeroline: false, showline: true, automargin: false, fixedrange: true },
    },
    yaxis: { ...LANE_AXIS, domain: domain(first) },
    shapes: markShapes(findings, view),
    showlegend: false,
    hovermode: "closest",
    dragmode: false,
  };
  const x = Float64Array.from({ length: 2 * envelope.time_s.length }, (_, at) => envelope.time_s[at >> 1] - catalogue.origin_s);
  const traces = view.plots.flatMap((names, row) => {
    // After a change of channels, the theme may have this drawn again before their samples arrive.
    const lines = names.map((name) => (name in envelope.low ? extremes(envelope, name, catalogue.unit(name).scale) : new Float64Array()));
    const labels = names.length === 1 && catalogue.channels.get(names[0])?.labels;
    const ticks = labels ? { tickvals: labels.map((_, index) => index), ticktext: labels.map(plotText) } : { nticks: 5, exponentformat: "SI" };
    layout[`yaxis${row + 2}`] = { domain: domain(boxes[row + 1]), range: valueRange(lines), fixedrange: true, automargin: false, ticklabelstandoff: 4, ...ticks };
    const colours = lineColours(catalogue, names);
    return lines.map((y, index) => {
      const line = { color: colour(colours[index]), width: envelope.time_s.length > DENSE_ROWS ? 1 : 1.5, simplify: false };
      return { x, y, yaxis: `y${row + 2}`, name: plotText(names[index]), mode: "lines", line, hoverinfo: "skip" };
    });
  });
  return { data: [...laneTraces(findings, view), ...traces], layout, config: { responsive: false } };
}

/**
 * @param {View} view
 * @param {import("./findings.js").Findings} findings
 * @param {Promise<unknown>} found Settles once the findings are there. The first drawing waits for it, to be drawn only once.
 * @returns {Promise<void>} Settles after the first drawing.
 */
export function showTimeline(view, findings, found) {
  const [timeline, element] = [find("#timeline"), find("#plots")];
  const { path } = view.catalogue;
  const wanted = () => ({ channel: [...new Set(view.plots.flat())], ...view.range });
  /** @type {{ asked: string, envelope: Envelope } | undefined} */
  let held;
  /** What the figure was last made from. @type {unknown[]} */
  let drawn = [];
  let size = "";
  const sizeNow = () => `${element.clientWidth} ${element.clientHeight}`;

  const draw = coalesced(async () => {
    const [query, buckets] = [wanted(), bucketsFor(view.span_s, find("#lanes").clientWidth)];
    const asked = JSON.stringify([query, buckets]);
    const fetched = held?.asked === asked ? held.envelope : api.get(`${path}/envelope`, { ...query, buckets });
    const [envelope] = await Promise.all([fetched, loadPlotly(), found]);
    held = { asked, envelope };
    if (JSON.stringify(query) !== JSON.stringify(wanted())) return;
    size = sizeNow();
    const inputs = [envelope, view.plots, view.range, findings.marks, size];
    const isNew = inputs.some((input, index) => input !== drawn[index]);
    if (isNew) await plot(element, () => figure(view, findings, envelope));
    drawn = inputs;
    find("#damage").textContent = envelope.damage.join(" ");
    timeline.ariaBusy = String(JSON.stringify(query) !== JSON.stringify(wanted()));
  });

  view.on(["range", "plots"], () => {
    timeline.ariaBusy = "true";
    draw();
  });
  findings.onChange(draw);
  new ResizeObserver(() => size && size !== sizeNow() && draw()).observe(element);
  return draw();
}
