/** Gain design: each joint's linear model under the staged gains. */

import { api } from "../lib/api.js";
import { badge, table } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { number, percent, words } from "../lib/format.js";
import { button } from "../lib/forms.js";
import { showError, toast } from "../lib/notify.js";
import { plot, plotBox, titledAxis } from "../lib/plot.js";
import { colour } from "../lib/theme.js";
import { path } from "../patients/header.js";
import { forRobot } from "./robot.js";
import { schema, valuesAfter } from "./schema.js";

/**
 * @typedef {{ frequency_hz: number[], gain_db: number[], phase_deg: number[] }} Bode
 * @typedef {{ role: string, phase: string, inertia: number, stiffness: number | null, poles: [number, number][],
 *   stable: boolean, vibrates: boolean, delay_margin_s: number | null, loop: Bode, tracking: Bode,
 *   two_deformations: Bode | null, gyro_gain_share: number | null }} Joint
 */

/** Faster poles, which come from the delay, would crush the plot. In 1/s. */
const FASTEST_SHOWN = 400;

/** @type {(joint: Joint) => string} */
const nameOf = ({ role, phase }) => `${schema.get(`joints.${role}.k_motor`)?.joint ?? words(role)}, in ${phase}`;

/** @type {import("../lib/components.js").Column<Joint>[]} */
const COLUMNS = [
  { title: "Poles", cell: ({ stable, vibrates }) => (vibrates ? badge("Vibrates", "bad") : stable ? badge("Stable", "good") : badge("Slow drift", "warn")) },
  { title: "Inertia", numeric: true, cell: ({ inertia }) => number(inertia, 2, "kg·m²") },
  { title: "Spring", numeric: true, cell: ({ stiffness }) => number(stiffness, 0, "N·m/rad") },
  { title: "Delay margin", numeric: true, cell: ({ delay_margin_s }) => number(delay_margin_s, 1, "ms", 1000) },
  { title: "Link damping it can take", numeric: true, cell: ({ gyro_gain_share: share }) => percent(share) },
];

/**
 * @param {HTMLElement} element
 * @param {Joint} joint
 */
function plotJoint(element, joint) {
  const [bode, poles] = ["Bode plot", "Poles"].map(plotBox);
  fill(element, el("h3", {}, nameOf(joint)), el("div", { class: "plots" }, bode, poles));
  /** @type {[string, Bode | null][]} */
  const curves = [
    ["Open loop", joint.loop],
    ["Target to link", joint.tracking],
    ["Open loop, two deformations", joint.two_deformations],
  ];
  const slow = joint.poles.filter((pole) => Math.hypot(...pole) < FASTEST_SHOWN);
  const conjugates = slow.filter(([, y]) => y).map(([x, y]) => [x, -y]);
  const shown = [...slow, ...conjugates];
  return Promise.all([
    plot(bode, () => ({
      data: curves.flatMap(([name, curve], index) => {
        if (!curve) return [];
        const line = { color: colour(/** @type {"series-1"} */ (`series-${index + 1}`)), width: 1.5 };
        const gain = { name, legendgroup: name, x: curve.frequency_hz, y: curve.gain_db, mode: "lines", line };
        return [gain, { ...gain, y: curve.phase_deg, yaxis: "y2", showlegend: false }];
      }),
      layout: {
        height: 380,
        xaxis: titledAxis("Frequency (Hz)", { type: "log", dtick: 1, anchor: "y2" }),
        yaxis: titledAxis("Gain (dB)", { domain: [0.54, 1] }),
        yaxis2: titledAxis("Phase (°)", { domain: [0, 0.46], dtick: 90 }),
      },
    })),
    plot(poles, () => ({
      data: [{ x: shown.map(([x]) => x), y: shown.map(([, y]) => y), mode: "markers", marker: { symbol: "x", size: 9 } }],
      layout: {
        height: 380,
        xaxis: titledAxis("Real part (1/s), with 2 ms of delay", { rangemode: "tozero", zerolinecolor: colour("bad") }),
        yaxis: titledAxis("Imaginary part (1/s)"),
      },
    })),
  ]);
}

/** @param {import("./draft.js").Draft} draft */
export function offerDesign(draft) {
  const details = find("#design", HTMLDetailsElement);
  const [result, plots, subject] = [el("div"), el("div", { class: "stack tight" }), el("p", { class: "grow", role: "status" })];
  const draftKey = () => JSON.stringify([draft.base.version, draft.changes]);
  const fetchDesign = () =>
    api.query(`${path}/tuning/design`, { changes: { ...draft.base.values, ...valuesAfter(draft.changes) }, ...forRobot }, { slow: true });
  let [analysed, chosen] = ["", 0];

  async function analyse() {
    const [key, count] = [draftKey(), draft.changes.length];
    fill(subject, "Analysing…");
    const joints = /** @type {Joint[]} */ ((await fetchDesign().finally(() => fill(subject))).joints);
    const choose = (/** @type {Joint} */ joint) => {
      chosen = joints.indexOf(joint);
      return plotJoint(plots, joint);
    };
    /** @type {(joint: Joint) => HTMLElement} */
    const name = (joint) => button(nameOf(joint), () => choose(joint), { class: "quiet small" });
    fill(result, table("Joints", [{ title: "Joint", cell: name }, ...COLUMNS], joints));
    fill(subject, `Version ${draft.base.version}${count ? `, with the ${count === 1 ? "staged change" : `${count} staged changes`}` : ""}.`);
    analysed = key;
    noteEdits();
    await choose(joints[chosen]);
  }

  function noteEdits() {
    if (analysed && analysed !== draftKey()) fill(subject, badge("Out of date", "warn"), " The values have changed since this analysis.");
  }

  async function stageLqr() {
    draft.add((await fetchDesign()).lqr);
    toast("LQR's gains are staged.");
    await analyse();
  }

  const buttons = [button("Analyse again", analyse), button("Stage LQR's gains", stageLqr)];
  const caveat = "These models leave out the stabiliser and the floor, so they inform and do not decide: the rehearsal does. A slow drift in stance is usual.";
  fill(find(".stack", HTMLElement, details), el("p", { class: "muted" }, caveat), el("div", { class: "row" }, subject, buttons), result, plots);
  draft.addEventListener("change", noteEdits);
  const analyseIfOpen = () => details.open && analysed !== draftKey() && analyse().catch(showError);
  details.addEventListener("toggle", analyseIfOpen);
  analyseIfOpen();
}
