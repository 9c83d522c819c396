/** A rehearsal's figures and plots, current against proposed. */
import { api } from "../lib/api.js";
import { table } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { counted, MILLIMETRES, MISSING, millimetres, number, percent, scaled } from "../lib/format.js";
import { plot, plotBox, titledAxis } from "../lib/plot.js";
import { colour } from "../lib/theme.js";

/**
 * @typedef {Record<string, (number | null)[]>} Traces
 * @typedef {{ fell: boolean, finished: boolean, steps?: number, vibration: number | null, saturation: number | null, clearance: number | null,
 *   toe_rmse: number[] | null, dcm_error: number | null, traces: Traces }} Walk
 * @typedef {{ passed: boolean, reasons: string[], proposed: Walk | null, current: Walk | null,
 *   walk?: string, robot?: string | null, caveat?: string | null }} Verdict
 * @typedef {Api.ProposalView & { rehearsal: Verdict | null }} Proposal
 * @typedef {[string, (walk: Walk) => string]} Figure
 */

/** @param {number} id */
export const fetchProposal = async (id) => /** @type {Proposal} */ (await api.get(`/api/proposals/${id}`));

/** @param {Walk} walk */
function falls({ fell, finished, steps }) {
  if (finished && !fell) return "None";
  return `${fell ? "Fell" : "Stalled"}${steps === undefined ? "" : ` after ${counted(steps, "step")}`}`;
}

/** @type {Figure[]} */
const FIGURES = [
  ["Falls", falls],
  ["Lowest toe clearance", (walk) => millimetres(walk.clearance)],
  ["Toe off its path, typically", (walk) => millimetres(walk.toe_rmse && Math.hypot(...walk.toe_rmse), 1)],
  ["Largest balance error", (walk) => millimetres(walk.dcm_error)],
  ["Motor vibration, whole walk", (walk) => number(walk.vibration, 1, "N·m")],
  ["Time at a motor's limit", (walk) => percent(walk.saturation, 1)],
];

/** @param {Traces} traces */
const toeError = (traces) => traces.time.map((_, row) => Math.hypot(...[..."xyz"].map((axis) => traces[`toe_error.${axis}`][row] ?? NaN)));

/** @type {[string, (traces: Traces) => (number | null)[], number][]} */
const PLOTS = [
  ["Toe error (mm)", toeError, MILLIMETRES],
  ["Foot clearance (mm)", (traces) => traces.clearance, MILLIMETRES],
  ["DCM error (mm)", (traces) => traces.dcm_error, MILLIMETRES],
  ["Worst motor's vibration (N·m)", (traces) => traces.vibration, 1],
];

/** @param {Verdict} verdict */
export function rehearsalTable({ passed, walk: shown, current, proposed }) {
  if (!proposed && !passed) return null;
  /** @type {(title: string, walk: Walk | null) => import("../lib/components.js").Column<Figure>} */
  const column = (title, walk) => ({ title, numeric: true, cell: ([, read]) => (walk ? read(walk) : MISSING) });
  const columns = current ? [column("Current", current), column("Proposed", proposed)] : [column("As rehearsed", proposed)];
  const figures = table("Simulated rehearsal", [{ title: "Simulated rehearsal", cell: ([name]) => name }, ...columns], FIGURES);
  const caption = shown && el("p", {}, el("strong", {}, passed ? "The walk shown: " : "The walk that failed: "), `${shown}.`);
  return el("div", { class: "stack tight" }, caption, figures);
}

/**
 * @param {HTMLElement} element It must be in the page already.
 * @param {Verdict} verdict
 */
export function plotRehearsal(element, { current, proposed }) {
  const walks = /** @type {const} */ ([
    ["Current", current, "series-3"],
    ["Proposed", proposed, "series-2"],
  ]);
  const drawn = PLOTS.map(([title, read, scale]) => {
    const box = element.appendChild(plotBox(`${title}, current and proposed`));
    return plot(box, () => ({
      data: walks.flatMap(([name, walk, tone]) => {
        const y = walk && read(walk.traces).map((value) => scaled(value, scale));
        return walk ? [{ name, x: walk.traces.time, y, mode: "lines", line: { color: colour(tone), width: 1.5 } }] : [];
      }),
      layout: { xaxis: titledAxis("Simulated time (s)"), yaxis: titledAxis(title, { rangemode: "tozero" }) },
    }));
  });
  return Promise.all(drawn);
}
