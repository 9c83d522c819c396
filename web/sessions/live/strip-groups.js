/** The cards of strips, built for whatever the robot and its log provide. */

import { rotate } from "../../draw/geometry.js";
import { restPoses, sidesOfFeet } from "../../draw/skeleton.js";
import { stances } from "../../draw/stances.js";
import { Scale, Strip } from "../../draw/strip.js";
import { cardHeader, legend } from "../../lib/components.js";
import { el, fill } from "../../lib/dom.js";
import { clamp, DEGREES, MILLIMETRES, SIDES, words } from "../../lib/format.js";

/** @import { Robot } from "../../draw/skeleton.js" */
/** @import { Trace } from "../../draw/strip.js" */

export const STRIP_CHANNELS = /^(stance$|deform\.|toe(_error|_rigid)?\.|(plan\.)?(cop|dcm)\.)/;

const AXES = ["x", "y", "z"];
const COLOURS = /** @type {const} */ (["series-1", "series-2", "series-3"]);

/** @typedef {(scene: import("../../draw/strip.js").Scene, withNumbers: boolean) => void} DrawGroup */

/**
 * @param {HTMLElement} card
 * @param {string} title
 * @param {Parameters<typeof legend>[0]} keys
 * @param {Strip[]} strips
 * @param {Scale} scale
 * @returns {DrawGroup}
 */
function group(card, title, keys, strips, scale) {
  const elements = strips.map((strip) => strip.element);
  fill(card, cardHeader(title, legend(keys)), el("div", { class: "strips" }, elements));
  return (scene, withNumbers) => {
    scale.fit(Math.max(...strips.map((strip) => strip.measure(scene))));
    for (const strip of strips) strip.draw(withNumbers);
  };
}

/**
 * One strip for each flexibility, the left leg's in the left column.
 * @param {HTMLElement} card
 * @param {Robot} robot
 * @returns {DrawGroup}
 */
export function deformationStrips(card, robot) {
  if (!robot.flexibilities.length) {
    const note = el("p", { class: "muted" }, "This robot's profile has no flexibilities, so it is taken as rigid.");
    fill(card, cardHeader("Deformation", note));
    return () => {};
  }
  const [sides, rest] = [sidesOfFeet(robot), restPoses(robot)];
  // The axes are the joints' own. They are roll, pitch and yaw only where those frames stand upright.
  const isUpright = (/** @type {number[]} */ rotation) => rotate(rotation, [1, 0, 0])[0] > 0.95 && rotate(rotation, [0, 1, 0])[1] > 0.95;
  const upright = robot.flexibilities.every(({ body }) => isUpright(rest[body].rotation));
  const names = upright ? ["Roll (x)", "Pitch (y)", "Yaw (z)"] : AXES.map((axis) => `About the joint's ${axis}`);
  const keys = names.map((label, index) => ({ label, colour: COLOURS[index] }));
  const scale = new Scale("°", DEGREES, 1);
  const placed = robot.flexibilities.map(({ name, body }) => {
    const carriers = robot.feet.filter((foot) => foot.leg.includes(body));
    const side = carriers.length === 1 ? sides[robot.feet.indexOf(carriers[0])] : undefined;
    const above = robot.flexibilities.filter((other) => side && carriers[0].leg.includes(other.body) && other.body < body);
    const traces = keys.map((key, index) => ({ ...key, channel: `deform.${name}.${AXES[index]}` }));
    return { strip: new Strip(words(name), traces, scale, side), rank: side ? 2 * above.length + Number(side === "right") : Infinity };
  });
  const strips = placed.toSorted((a, b) => a.rank - b.rank).map(({ strip }) => strip);
  return group(card, "Deformation", keys, strips, scale);
}

/**
 * For a log of IMUs alone, which has no robot: how far each sensor's axes point above the horizontal.
 * @param {HTMLElement} card
 * @param {string[]} available
 * @returns {DrawGroup}
 */
export function tiltStrips(card, available) {
  const keys = AXES.map((axis, index) => ({ label: `${axis} above the horizontal`, colour: COLOURS[index] }));
  const convert = (/** @type {number} */ up) => Math.asin(clamp(up, -1, 1));
  const scale = new Scale("°", DEGREES, 10);
  const traces = (/** @type {string} */ imu) => keys.map((key, index) => ({ ...key, convert, channel: `tilt.${imu}.${AXES[index]}` }));
  const imus = available.flatMap((name) => /^tilt\.(.+)\.x$/.exec(name)?.[1] ?? []);
  const strips = imus.map((imu) => new Strip(words(imu), traces(imu), scale));
  return group(card, "Tilt", keys, strips, scale);
}

/**
 * The swing toe against the plan or, in a log without one, against the encoders.
 * @param {HTMLElement} card
 * @param {Robot} robot
 * @param {string[]} available
 * @returns {DrawGroup}
 */
export function toeStrip(card, robot, available) {
  const planned = available.includes("toe_error.x");
  const sides = sidesOfFeet(robot);
  /** @type {Trace[]} */
  const traces = ["Forward", "Leftward", "Upward"].map((label, index) => {
    const axis = AXES[index];
    const source = planned ? { channel: `toe_error.${axis}` } : { channel: `toe.${axis}`, minus: `toe_rigid.${axis}` };
    return { label, colour: COLOURS[index], ...source };
  });
  const scale = new Scale("mm", MILLIMETRES, 10);
  const strip = new Strip(planned ? "Estimated minus planned" : "Estimated minus encoders only (the log has no plan)", traces, scale);
  const swings = SIDES.map((side) => ({ label: `${words(side)} toe`, colour: side, block: true }));
  const draw = group(card, "Toe error", [...traces, ...swings], [strip], scale);
  return (scene, withNumbers) => {
    const { time } = scene.samples;
    const runs = stances(scene.samples, scene.time, scene.windowS);
    const bands = runs.map(({ foot, first, last }) => ({ from_s: time[first], to_s: time[last], colour: sides[1 - foot] }));
    draw({ ...scene, bands }, withNumbers);
  };
}

/**
 * The centre of pressure and the divergent component of motion, with their references when there are any.
 * @param {HTMLElement} card
 * @param {string[]} available
 * @returns {DrawGroup}
 */
export function balanceStrips(card, available) {
  /** @type {(axis: string) => Trace[]} */
  const traces = (axis) =>
    /** @type {Trace[]} */ ([
      { channel: `cop.${axis}`, label: "CoP", colour: COLOURS[0] },
      { channel: `dcm.${axis}`, label: "DCM", colour: COLOURS[1] },
      { channel: `plan.cop.${axis}`, label: "CoP reference", colour: COLOURS[0], dashed: true },
      { channel: `plan.dcm.${axis}`, label: "DCM reference", colour: COLOURS[1], dashed: true },
    ]).filter(({ channel }) => available.includes(channel));
  const scale = new Scale("mm", MILLIMETRES, 40);
  const strips = [new Strip("Forward of the stance foot", traces("x"), scale), new Strip("Left of the stance foot", traces("y"), scale)];
  return group(card, "Balance", traces("x"), strips, scale);
}
