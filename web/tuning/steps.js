/** The steps of a session before and after a change of tuning. */
import { api } from "../lib/api.js";
import { table } from "../lib/components.js";
import { el, fill } from "../lib/dom.js";
import { counted, MILLIMETRES, mean, millimetres, scaled } from "../lib/format.js";
import { dottedLine, plot, plotBox, titledAxis } from "../lib/plot.js";
import { colour } from "../lib/theme.js";

/** @typedef {[string, Api.Figure<Api.Step>]} Measure */

const SPAN_S = 30;
/** @type {Measure[]} */
const MEASURES = [
  ["Toe error", "toe_error_m"],
  ["Foot clearance", "clearance_m"],
  ["DCM error", "dcm_error_m"],
  ["Step length", "length_m"],
];

/**
 * Gives the function that fetches the steps around an applied proposal, and draws them if they are new.
 * @param {HTMLElement} element
 * @param {Api.ProposalSummary} proposal
 */
export function stepsAround(element, { session_id, applied_s, version, session_start_s }) {
  const [at, origin] = [applied_s ?? 0, session_start_s ?? 0];
  const [figures, chart] = [el("div"), plotBox("Toe error of each step")];
  let shown = -1;
  /** @type {Api.SessionView | undefined} */
  let session;
  return async () => {
    if (session_id === null) return;
    session ??= await api.get(`/api/sessions/${session_id}`);
    const steps = await api.get(`/api/sessions/${session_id}/steps`, { start_s: at - SPAN_S, end_s: at + SPAN_S });
    if (steps.length === shown) return;
    shown = steps.length;
    const earlier = steps.filter((step) => step.contact_time_s < at);
    const before = earlier.filter((step) => step.tuning_version === earlier.at(-1)?.tuning_version);
    const after = steps.filter((step) => step.tuning_version === version);
    const sides = /** @type {const} */ ([
      ["Before", before, "series-3"],
      ["After", after, "series-2"],
    ]);
    /** @type {import("../lib/components.js").Column<Measure>[]} */
    const columns = sides.map(([name, taken]) => ({
      title: `${name}, ${counted(taken.length, "step")}`,
      numeric: true,
      cell: ([, field]) => millimetres(mean(taken.flatMap((step) => (field === "length_m" && step.straight === false ? [] : (step[field] ?? [])))), 1),
    }));
    fill(figures, table("Steps before and after", [{ title: "Mean", cell: ([name]) => name }, ...columns], MEASURES));
    if (!chart.isConnected) {
      const title = `${session.simulated ? "Simulated steps" : "Steps"} within ${SPAN_S} s of the change`;
      const whose = session.moved && el("p", { class: "notice warn" }, `These are another patient's steps: session ${session_id} has been moved to them.`);
      fill(element, el("h3", {}, title), whose, el("div", { class: "columns" }, figures, chart));
    }
    await plot(chart, () => ({
      data: sides.map(([name, taken, tone]) => ({
        name,
        x: taken.map((step) => step.contact_time_s - origin),
        y: taken.map(({ toe_error_m }) => scaled(toe_error_m, MILLIMETRES)),
        mode: "markers",
        marker: { color: colour(tone), size: 8 },
      })),
      layout: {
        xaxis: titledAxis("Session time (s)"),
        yaxis: titledAxis("Toe error (mm)", { rangemode: "tozero" }),
        shapes: [dottedLine(at - origin, "muted")],
      },
    }));
  };
}
