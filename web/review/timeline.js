/**
 * The linked plots: one Plotly figure, behind the headings. The page lays out an empty box for each plot, and the
 * figure's axes are put where the boxes are.
 */

import { api } from "../lib/api.js";
import { coalesced } from "../lib/coalesced.js";
import { find } from "../lib/dom.js";
import { clamp } from "../lib/format.js";
import { loadPlotly, plot, plotText } from "../lib/plot.js";
import { colour } from "../lib/theme.js";
import { lineColours } from "./headings.js";
import { healthLanes, laneAxis, laneTraces, markShapes, VALUE_AXIS } from "./lanes.js";
import { extremes, pathIfOftenBroken, valueRange } from "./lines.js";

/** @import { View } from "./view.js" */

/** With more rows than this, lines are one pixel wide, which browsers paint several times faster. */
const DENSE_ROWS = 300;

/**
 * One for each pixel, or for up to two where that spares reading minutes of samples.
 * @param {View} view
 * @param {number} pixels
 */
function bucketsFor({ span_s, catalogue }, pixels) {
  const indexed = Math.floor(span_s / catalogue.indexed_s);
  return clamp(indexed >= pixels / 2 ? Math.min(indexed, pixels) : pixels, 100, 4000);
}

/**
 * @param {View} view
 * @param {Api.EnvelopeView} envelope
 * @returns {import("../lib/plot.js").Figure}
 */
function figure(view, envelope) {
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
      ...{ anchor: `y${boxes.length}`, ticksuffix: " s", tickformat: "~f", zeroline: false, showline: true, tickangle: 0, automargin: false, fixedrange: true },
    },
    yaxis: { ...laneAxis(view), domain: domain(first) },
    shapes: markShapes(view),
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
    layout[`yaxis${row + 2}`] = { domain: domain(boxes[row + 1]), range: valueRange(lines), ...VALUE_AXIS, ...ticks };
    const colours = lineColours(catalogue, names);
    return lines.map((y, index) => {
      const line = { color: colour(colours[index]), width: envelope.time_s.length > DENSE_ROWS ? 1 : 1.5 };
      const [yaxis, path] = [`y${row + 2}`, pathIfOftenBroken(x, y)];
      if (path) layout.shapes.push({ type: "path", path, xref: "x", yref: yaxis, line });
      // Its trace stays, without points, for the axis to be drawn.
      const points = path ? { x: [NaN], y: [NaN] } : { x, y };
      return { ...points, yaxis, name: plotText(names[index]), mode: "lines", line: { ...line, simplify: false }, hoverinfo: "skip" };
    });
  });
  return { data: [...laneTraces(view), ...traces], layout, config: { responsive: false } };
}

/**
 * @param {View} view
 * @param {Promise<unknown>} found Settles once the findings are there. The first drawing waits for it, to be drawn only once.
 * @returns {Promise<void>} Settles after the first drawing.
 */
export function showTimeline(view, found) {
  const [timeline, element] = [find("#timeline"), find("#plots")];
  const { path } = view.catalogue;
  const wanted = () => ({ channel: [...new Set(view.plots.flat())], ...view.query });
  /** @type {{ asked: string, envelope: Api.EnvelopeView } | undefined} */
  let held;
  /** What the figure was last made from. @type {unknown[]} */
  let drawn = [];
  let size = "";
  const sizeNow = () => `${element.clientWidth} ${element.clientHeight}`;

  const draw = coalesced(async () => {
    const [query, buckets] = [wanted(), bucketsFor(view, find("#lanes").clientWidth)];
    const asked = JSON.stringify([query, buckets]);
    const fetched = held?.asked === asked ? held.envelope : api.get(`${path}/envelope`, { ...query, buckets });
    const [envelope] = await Promise.all([fetched, loadPlotly(), found]);
    held = { asked, envelope };
    if (JSON.stringify(query) !== JSON.stringify(wanted())) return;
    find("#lanes").style.setProperty("--health-lanes", String(healthLanes(view)));
    size = sizeNow();
    const inputs = [envelope, view.plots, view.range, view.findings.marks, size];
    const isNew = inputs.some((input, index) => input !== drawn[index]);
    if (isNew) await plot(element, () => figure(view, envelope));
    drawn = inputs;
    find("#damage").textContent = envelope.damage.join(" ");
    timeline.ariaBusy = String(JSON.stringify(query) !== JSON.stringify(wanted()));
  });

  view.on(["range", "plots"], () => {
    timeline.ariaBusy = "true";
    draw();
  });
  view.findings.onChange(draw);
  new ResizeObserver(() => size && size !== sizeNow() && draw()).observe(element);
  return draw();
}
