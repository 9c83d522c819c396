/** The plots of a re-analysis: each observer's lines over the stored estimate's. */
import { DEGREES, MILLIMETRES, scaled } from "../lib/format.js";
import { plotText, titledAxis } from "../lib/plot.js";
import { sinceStart } from "../lib/session-clock.js";
import { colour } from "../lib/theme.js";

/** @typedef {{ name: string, group: string, title: string, unit: "rad" | "m" }} Signal */
/** @typedef {{ tilt_rmse: Record<string, number>, toe_rmse: number[] | null, com_rmse: number[] | null, from_s: number }} Scores */
/**
 * @typedef {object} Outcome
 * @property {string} label
 * @property {string | null} observer Null for the stored estimate.
 * @property {Record<string, number>} gains
 * @property {string[]} notes
 * @property {Scores | null} scores
 * @property {Record<string, (number | null)[]>[]} curves
 */
/** @typedef {{ start_s: number, end_s: number, score_every: number, damage: string[], signals: Signal[], outcomes: Outcome[] }} Result */

/** @type {import("../lib/theme.js").Colour[]} */
const TRIAL_COLOURS = ["series-1", "series-2", "series-4", "series-5", "series-6"];
const SHOWN_AS = { rad: { unit: "°", scale: DEGREES }, m: { unit: "mm", scale: MILLIMETRES } };

/** The stored estimate is grey. @type {(result: Result, outcome: Outcome) => import("../lib/theme.js").Colour} */
export const colourName = (result, outcome) => TRIAL_COLOURS[result.outcomes.filter((each) => each.observer).indexOf(outcome)] ?? "series-3";

/**
 * One plot above another for each signal of a group, on one time axis.
 * @param {Result} result
 * @param {string} group
 * @returns {import("../lib/plot.js").Figure}
 */
export function overlay(result, group) {
  const signals = result.signals.filter((signal) => signal.group === group);
  /** @type {Record<string, any>} */
  const layout = {
    grid: { rows: signals.length, columns: 1, pattern: "coupled", ygap: 0.1 },
    xaxis: titledAxis("Time, s", { zeroline: false }),
    hovermode: "x unified",
    showlegend: true,
    uirevision: `${result.start_s} ${result.end_s}`,
  };
  const data = signals.flatMap((signal, row) => {
    const [axis, { unit, scale }] = [row ? row + 1 : "", SHOWN_AS[signal.unit]];
    layout[`yaxis${axis}`] = titledAxis(`${signal.title}, ${unit}`, { fixedrange: true, hoverformat: ".2f" });
    return result.outcomes.flatMap((outcome, index) =>
      outcome.curves
        .filter((curve) => signal.name in curve)
        .map((curve) => ({
          x: curve.time.map((time) => (time === null ? null : sinceStart(time))),
          y: curve[signal.name]?.map((value) => scaled(value, scale)),
          yaxis: `y${axis}`,
          name: plotText(outcome.label),
          mode: "lines",
          line: { color: colour(colourName(result, outcome), outcome.observer ? 1 : 0.6), width: outcome.observer ? 1.3 : 4 },
          hoverlabel: { namelength: -1 },
          legendgroup: String(index),
          showlegend: row === 0,
        })),
    );
  });
  return { data, layout };
}
