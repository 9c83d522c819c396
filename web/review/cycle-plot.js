/** Gait cycles as Plotly traces: a line for the mean, in a band of one standard deviation. */

import { api } from "../lib/api.js";
import { counted, scaled } from "../lib/format.js";
import { dottedLine, titledAxis } from "../lib/plot.js";
import { colour } from "../lib/theme.js";

/** @typedef {{ cycle: Api.CycleView, name: string, colour: import("../lib/theme.js").Colour, dash?: string }} Curve */

export const NO_STRIDES = "A cycle needs four steps in a row, with this channel known.";

/**
 * Each leg's own channel over its own strides, if the channel has a twin.
 * @param {import("./catalogue.js").Catalogue} catalogue
 * @param {string} name
 * @param {Partial<import("./catalogue.js").Range>} range
 */
export const fetchCycles = (catalogue, name, range) =>
  api.get(`${catalogue.path}/cycles`, { ...(catalogue.pair(name) ?? { left: name, right: name }), ...range }, { slow: true });

/**
 * The band's outlines: one closed shape for each stretch in which the deviation is known.
 * @param {Api.CycleView} cycle
 * @param {number} scale
 */
function band({ share, mean, deviation }, scale) {
  /** @type {number[][]} */
  const stretches = [[]];
  for (const at of share.keys()) {
    if (deviation[at] === null) stretches.push([]);
    else stretches[stretches.length - 1].push(at);
  }
  /** @type {(sign: number) => (at: number) => (number | null)[]} */
  const edge = (sign) => (at) => [100 * share[at], scale * (Number(mean[at]) + sign * Number(deviation[at]))];
  const points = stretches.filter(({ length }) => length).flatMap((rows) => [...rows.map(edge(1)), ...rows.toReversed().map(edge(-1)), [null, null]]);
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

/**
 * @param {Curve[]} curves
 * @param {import("./catalogue.js").Unit} unit
 * @returns {import("../lib/plot.js").Figure}
 */
export function cycleFigure(curves, { symbol, scale, digits }) {
  const shown = curves.filter(({ cycle }) => cycle.strides);
  const bands = shown.map((curve) => ({
    ...band(curve.cycle, scale),
    ...{ mode: "none", fill: "toself", fillcolor: colour(curve.colour, 0.18), hoverinfo: "skip", showlegend: false, legendgroup: curve.name },
  }));
  const means = shown.map(({ cycle, name, dash, colour: hue }) => ({
    x: cycle.share.map((share) => 100 * share),
    y: cycle.mean.map((value) => scaled(value, scale)),
    ...{ name: `${name}, ${counted(cycle.strides, "stride")}`, legendgroup: name, mode: "lines", hoverlabel: { namelength: -1 } },
    line: { color: colour(hue), width: 2, dash },
  }));
  const liftOffs = shown.flatMap(({ cycle: { lift_off_share: share }, colour: hue }) => (share === null ? [] : dottedLine(100 * share, hue)));
  const layout = {
    xaxis: titledAxis("Gait cycle, from the foot's contact", { ticksuffix: " %", hoverformat: ".0f", range: [0, 100], fixedrange: true }),
    yaxis: { ticksuffix: symbol === "°" ? symbol : ` ${symbol}`, hoverformat: `.${digits}f`, fixedrange: true, ticklabelstandoff: 4 },
    ...{ shapes: liftOffs, hovermode: "x unified", showlegend: true, dragmode: false, margin: { l: 44, r: 20 } },
  };
  return { data: [...bands, ...means], layout };
}
