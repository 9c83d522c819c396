/** A planned gait from above and from the side, with its margins and its rehearsal. */
import { stats, table } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { MILLIMETRES, millimetres, number, scaled, unitSymbol, words } from "../lib/format.js";
import { showError } from "../lib/notify.js";
import { plot, titledAxis } from "../lib/plot.js";
import { colour } from "../lib/theme.js";

/**
 * @typedef {number[][]} Path
 * @typedef {{ constraint: string, value: number | null, limit: number, unit: string, time_s: number, part: string,
 *   at_least: boolean }} Finding
 * @typedef {object} Preview
 * @property {number} duration_s
 * @property {Path} com
 * @property {Path} cop
 * @property {{ name: "left" | "right", prints: Path[], path: Path }[]} feet
 * @property {{ start: number, height: number }[]} treads
 * @property {Finding[]} findings
 * @property {string | null} [caveat]
 * @property {{ toe_rmse: number[] | null, dcm_error: number | null, vibration: number | null }} rehearsal
 */

const [X, Y, Z] = [0, 1, 2];
/** The constraints that are shown, and their titles. @type {Record<string, string>} */
const MARGINS = {
  "joint limit": "Range of the joints",
  "joint speed": "Speed of the joints",
  "torque limit": "Motor torque",
  "CoP margin": "Pressure, from the sole's edge",
  friction: "Grip on the floor",
  clearance: "Foot clearance",
};

/** @type {(path: (number | null)[][], axis: number) => (number | null)[]} */
const along = (path, axis) => path.map(({ [axis]: metres }) => scaled(metres, MILLIMETRES));
/** @type {(name: string, path: (number | null)[][], axis: number, line: object) => object} */
const trace = (name, path, axis, line) => ({ name, x: along(path, X), y: along(path, axis), mode: "lines", line });

/** @type {(title: string) => object} */
const layout = (title) => ({ height: 300, xaxis: titledAxis("Forward (mm)"), yaxis: titledAxis(title, { scaleanchor: "x" }) });

/** @param {Preview} preview */
function fromAbove({ com, cop, feet }) {
  const apart = (/** @type {Path[]} */ outlines) => outlines.flatMap((outline) => [...outline, [null, null]]);
  const prints = feet.map(({ name, prints }) => trace(`${words(name)} foot`, apart(prints), Y, { color: colour(name), width: 1 }));
  const weight = [trace("Pressure", cop, Y, { color: colour("accent"), dash: "dot" }), trace("Centre of mass", com, Y, { color: colour("ink") })];
  return { data: [...prints, ...weight], layout: layout("Left (mm)") };
}

/** @param {Preview} preview */
function fromTheSide({ com, feet, treads }) {
  const end = [(com.at(-1)?.[0] ?? 0) + 0.3, 0, treads.at(-1)?.height ?? 0];
  const floor = [[-0.2, 0, 0], ...treads.map(({ start, height }) => [start, 0, height]), end];
  const data = [
    ...feet.map(({ name, path }) => trace(`${words(name)} foot`, path, Z, { color: colour(name), width: 1.5 })),
    trace("Floor", floor, Z, { color: colour("muted"), shape: "hv" }),
    trace("Centre of mass", com, Z, { color: colour("ink") }),
  ];
  return { data, layout: layout("Up (mm)") };
}

/** @type {import("../lib/components.js").Column<Finding>[]} */
const COLUMNS = [
  { title: "Margin", cell: ({ constraint }) => MARGINS[constraint] },
  { title: "At its worst", cell: ({ value, limit, unit }) => `${number(value, limit > 0 && limit < 2 ? 2 : 0)} ${unitSymbol(unit)}` },
  { title: "Must be", cell: ({ at_least, limit }) => `${at_least ? "at least" : "at most"} ${Number(limit.toPrecision(4))}` },
  { title: "Where", cell: ({ part, time_s }) => `${words(part)}, at ${number(time_s, 1, "s")}` },
];

/** @param {Preview} preview */
export function previewOf(preview) {
  const figures = Object.entries({ "From above": fromAbove, "From the side": fromTheSide }).map(([title, build]) => {
    const area = el("div", { role: "img", "aria-label": `The planned gait: ${title.toLowerCase()}` });
    requestAnimationFrame(() => plot(area, () => build(preview)).catch(showError));
    return el("div", {}, el("h3", {}, title), area);
  });
  const margins = preview.findings.filter(({ constraint }) => constraint in MARGINS);
  const { toe_rmse, dcm_error, vibration } = preview.rehearsal;
  return [
    el("div", { class: "columns" }, figures),
    table("Margins of the plan", COLUMNS, margins),
    el("h3", {}, "Simulated rehearsal"),
    preview.caveat ? el("p", { class: "notice warn" }, preview.caveat) : null,
    stats([
      ["Duration", number(preview.duration_s, 1, "s")],
      ["Toe off its path, typically", millimetres(toe_rmse && Math.hypot(...toe_rmse))],
      ["Largest balance error", millimetres(dcm_error)],
      ["Vibration", number(vibration, 1, "N·m")],
    ]),
  ];
}
