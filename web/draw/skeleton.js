/** A robot's skeleton, and its forward kinematics. */
import { api } from "../lib/api.js";
import { add, exp, IDENTITY, inverse, multiply, rotate } from "./geometry.js";

/** @import { Quaternion, Vector } from "./geometry.js" */
/** @typedef {{ joint: string, parent: number, xyz: Vector, quat_wxyz: Quaternion, axis: Vector, sliding: boolean }} Body */
/** @typedef {{ name: string, link: string, body: number, sole: Vector, toe: Vector, quat_wxyz: Quaternion, outline: number[][], leg: number[] }} Foot */
/**
 * @typedef {object} Robot
 * @property {string} name
 * @property {Body[]} bodies
 * @property {{ name: string, body: number }[]} flexibilities
 * @property {{ name: string, link: string, body: number, xyz: Vector }[]} imus
 * @property {{ name: string, body: number, xyz: Vector }[]} [cells] The load sensors. Older sessions have none.
 * @property {Foot[]} feet
 */
/** @typedef {{ position: Vector, rotation: Quaternion }} Pose */

/** @param {Api.SessionPath} path */
export const fetchRobot = async (path) => /** @type {Robot} */ (await api.get(`${path}/robot`));

/** In units of the distance from the sole's origin to the toe. */
const PLAIN_SOLE = [
  [1, 0.3],
  [1, -0.3],
  [-0.5, -0.3],
  [-0.5, 0.3],
];

/** @type {(pose: Pose, point: Vector) => Vector} */
export const place = (pose, point) => add(pose.position, rotate(pose.rotation, point));

/**
 * Every body's pose in the local frame of a foot.
 * @param {Robot} robot
 * @param {Foot} stance
 * @param {(channel: string) => number} read Gives `q.*`, `deform.*` and `stance_tilt.*`. A bending that is not known is taken as none.
 * @param {number} bending Multiplies the deformations and the foot's tilt: 0 is rigid, 1 is as estimated.
 * @returns {Pose[]}
 */
export function poses(robot, stance, read, bending) {
  const inRoot = [{ position: [0, 0, 0], rotation: IDENTITY }];
  robot.bodies.slice(1).forEach((body, offset) => {
    const parent = inRoot[body.parent];
    let position = place(parent, body.xyz);
    let rotation = multiply(parent.rotation, body.quat_wxyz);
    const flexibility = robot.flexibilities.find((each) => each.body === offset + 1);
    if (flexibility && bending) {
      const deformation = ["x", "y", "z"].map((axis) => read(`deform.${flexibility.name}.${axis}`) || 0);
      rotation = multiply(rotation, exp(deformation, bending));
    }
    const motion = read(`q.${body.joint}`);
    if (body.sliding) position = add(position, rotate(rotation, body.axis), motion);
    else rotation = multiply(rotation, exp(body.axis, motion));
    inRoot.push({ position, rotation });
  });
  const tilt = multiply(exp([0, 1, 0], bending * (read("stance_tilt.y") || 0)), exp([1, 0, 0], bending * (read("stance_tilt.x") || 0)));
  const rootToLocal = multiply(tilt, inverse(multiply(inRoot[stance.body].rotation, stance.quat_wxyz)));
  const sole = place(inRoot[stance.body], stance.sole);
  return inRoot.map(({ position, rotation }) => ({ position: rotate(rootToLocal, add(position, sole, -1)), rotation: multiply(rootToLocal, rotation) }));
}

/** The poses with every joint at zero, standing on the first foot. @param {Robot} robot */
export const restPoses = (robot) => poses(robot, robot.feet[0], () => 0, 0);

/**
 * Which side each foot is on. Names mean nothing in a profile, so geometry decides.
 * @param {Robot} robot
 * @returns {("left" | "right")[]}
 */
export function sidesOfFeet(robot) {
  const other = robot.feet[1];
  return place(restPoses(robot)[other.body], other.sole)[1] > 0 ? ["right", "left"] : ["left", "right"];
}

/** The corners of a sole, where its foot's pose puts them. @type {(foot: Foot, pose: Pose) => Vector[]} */
export const soleCorners = (foot, pose) => soleOutline(foot).map(([x, y]) => place(pose, add(foot.sole, rotate(foot.quat_wxyz, [x, y, 0]))));

/**
 * The corners of a sole in its contact frame, in order around it. A sole whose sensors span no area
 * gets a plain outline.
 * @param {Foot} foot
 * @returns {number[][]}
 */
export function soleOutline(foot) {
  const reach = Math.max(Math.hypot(...add(foot.toe, foot.sole, -1)), 0.05);
  const across = foot.outline.map(([, y]) => y);
  if (Math.max(...across) - Math.min(...across) > 0.2 * reach) return foot.outline;
  return PLAIN_SOLE.map(([x, y]) => [x * reach, y * reach]);
}
