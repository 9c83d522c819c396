/** The gait cycle and the spectrum of the range that is shown, and the cycloid of the cursor's step. */

import { api } from "../lib/api.js";
import { el, fill, find } from "../lib/dom.js";
import { counted, DEGREES, MILLIMETRES, millimetres, number, percent, SIDES, words } from "../lib/format.js";
import { titledAxis } from "../lib/plot.js";
import { colour } from "../lib/theme.js";
import { NOT_SOUND } from "../record/doubts.js";
import { analysisCard } from "./analysis-card.js";
import { channelOptions } from "./catalogue.js";
import { cycleFigure, fetchCycles, NO_STRIDES } from "./cycle-plot.js";

/** @import { View } from "./view.js" */
/** @typedef {(view: View) => Promise<import("./analysis-card.js").Result>} Analysis */

/** A fit whose residual is above this share of a level line's explains little. */
const POOR_FIT = 0.5;

/** @param {{ spoilt: Record<string, string> }} reply */
const warning = ({ spoilt }) => Object.keys(spoilt).length > 0 && el("strong", {}, `${NOT_SOUND} `);

/** @type {Analysis} */
async function cycle({ catalogue, cycle: name, query, range }) {
  const cycles = await fetchCycles(catalogue, name, query);
  if (!cycles.left.strides && !cycles.right.strides) return { none: `No whole stride from ${catalogue.span(range)}. ${NO_STRIDES}` };
  const curves = SIDES.map((side) => ({ cycle: cycles[side], name: words(side), colour: side, dash: side === "right" ? "6,3" : undefined }));
  const subject = catalogue.pair(name) ? "Each leg's own channel" : "The same channel over each foot's strides";
  return {
    figure: () => cycleFigure(curves, catalogue.unit(name)),
    caption: [warning(cycles), `${subject}, from ${catalogue.span(range)}: mean ± one standard deviation. The foot lifts at the dotted line.`],
  };
}

/** @type {Analysis} */
async function spectrum({ catalogue, spectrum: channel, query, range }) {
  const reply = await api.get(`${catalogue.path}/spectrum`, { channel, ...query }, { slow: true });
  const { frequency_hz, density, segments, segment_s, coverage } = reply;
  if (!segments) return { none: `This channel has too few samples in a row from ${catalogue.span(range)}.` };
  const { symbol, scale } = catalogue.unit(channel);
  const [x, y] = [frequency_hz.slice(1), density.slice(1).map((power) => Math.sqrt(power ?? 0) * scale)];
  const peak = y.reduce((best, value, at) => (value > y[best] ? at : best), 0);
  if (!y[peak]) return { none: `This channel is constant from ${catalogue.span(range)}.` };
  const dtick = x[x.length - 1] / x[0] > 100 ? 1 : "D2";
  const figure = () => ({
    data: [{ x, y, mode: "lines", line: { color: colour("series-1"), width: 1.3 } }],
    layout: {
      xaxis: titledAxis("Frequency, Hz", { type: "log", dtick, tickformat: "~f", hoverformat: ".2f" }),
      yaxis: titledAxis(`Amplitude, ${symbol || "1"} per √Hz`, { type: "log", exponentformat: "power", hoverformat: ".3g", fixedrange: true }),
      hovermode: "x",
    },
    config: { showTips: false },
  });
  const highest = el("strong", {}, `Highest at ${number(x[peak], 2, "Hz")}.`);
  const method = `${counted(segments, "segment")} of ${number(segment_s, 2, "s")}`;
  return { figure, caption: [warning(reply), highest, ` From ${catalogue.span(range)}: ${method}, which cover ${percent(coverage)} of it.`] };
}

/** @type {Analysis} */
async function cycloid({ catalogue, step }) {
  if (!step) return { none: "Put the cursor in a step." };
  if (step.withheld) return { none: `Step ${step.number} has no fit. ${step.withheld}` };
  const fit = await api.get(`${catalogue.path}/steps/${step.number}/cycloid`);
  if (!fit) return { none: `Step ${step.number} has no fit: it opens a walk, lacks samples or does not advance.` };
  const mm = (/** @type {number[]} */ metres) => metres.map((value) => value * MILLIMETRES);
  const x = mm(fit.forward_m);
  const figure = () => ({
    data: [
      { x, y: mm(fit.height_m), name: `Centre of mass, step ${step.number}`, mode: "markers", marker: { color: colour(step.side), size: 5 } },
      { x, y: mm(fit.fitted_height_m), name: "Cycloid", mode: "lines", line: { color: colour("ink"), width: 1.5 } },
    ],
    layout: {
      xaxis: titledAxis("Forward, mm", { hoverformat: ".1f", fixedrange: true, zeroline: false }),
      yaxis: titledAxis("Height, mm", { hoverformat: ".2f", fixedrange: true }),
      dragmode: false,
    },
  });
  const parameters = [
    ["Wheel radius", millimetres(fit.wheel_radius_m, 1)],
    ["Arm", millimetres(fit.arm_m, 2)],
    ["Hub height", millimetres(fit.hub_height_m)],
    ["Turning", number(fit.angular_speed_rad_s, 0, "°/s", DEGREES)],
    ["Residual", millimetres(fit.residual_m, 2)],
    ["Of a level line", millimetres(fit.flat_residual_m, 2)],
  ].map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", { class: "number" }, value)));
  const isPoor = fit.residual_m > POOR_FIT * fit.flat_residual_m;
  return { figure, caption: [el("dl", { class: "parameters" }, parameters), isPoor && "A level line fits nearly as well: this step is no cycloid."] };
}

/** @param {View} view */
export function showAnalyses(view) {
  for (const key of /** @type {const} */ (["cycle", "spectrum"])) {
    const select = find(`#${key} select`, HTMLSelectElement);
    fill(select, channelOptions(view.catalogue.names, view[key]));
    select.addEventListener("change", () => view.choose(key, select.value));
    const recompute = analysisCard(find(`#${key}`), () => ({ cycle, spectrum })[key](view));
    view.on(["range", key], recompute);
  }
  /** @type {Api.Step | undefined} */
  let step;
  const refit = analysisCard(find("#cycloid"), () => cycloid(view));
  const follow = () => {
    if (step === view.step) return;
    step = view.step;
    refit();
  };
  view.on("cursor", follow);
  view.findings.onChange(follow);
  follow();
}
