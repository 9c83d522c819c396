/** A robot at rest, from the front and from the side, with its flexibilities and IMUs. */

import { add } from "../draw/geometry.js";
import { place, restPoses, sidesOfFeet, soleCorners } from "../draw/skeleton.js";
import { el } from "../lib/dom.js";

/** @import { Vector } from "../draw/geometry.js" */

const [HEIGHT, MARGIN] = [380, 24];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @param {import("../draw/skeleton.js").Robot} robot */
function shapes(robot) {
  const [poses, sides] = [restPoses(robot), sidesOfFeet(robot)];
  /** @param {number} body */
  const sideOf = (body) => {
    const legs = robot.feet.map(({ leg }) => leg.includes(body));
    return legs[0] === legs[1] ? "" : sides[legs.indexOf(true)];
  };
  const bones = robot.bodies.slice(1).map((body, offset) => ({ side: sideOf(offset + 1), points: [poses[body.parent].position, poses[offset + 1].position] }));
  robot.feet.forEach((foot, index) => {
    const pose = poses[foot.body];
    const corners = soleCorners(foot, pose);
    bones.push({ side: sides[index], points: [pose.position, place(pose, foot.sole)] });
    bones.push({ side: sides[index], points: [...corners, corners[0]] });
  });
  const marks = [
    ...robot.flexibilities.map(({ name, body }, index) => ({ name, tag: `F${index + 1}`, at: poses[body].position })),
    ...robot.imus.map(({ name, body, xyz }, index) => ({ name, tag: `I${index + 1}`, at: place(poses[body], xyz) })),
  ];
  return { bones, marks };
}

/**
 * @param {ReturnType<typeof shapes>} drawn
 * @param {0 | 1} across The axis that runs to the right: 1 seen from the front, 0 from the robot's right.
 * @param {string} title
 */
function view({ bones, marks }, across, title) {
  const points = [...bones.flatMap((bone) => bone.points), ...marks.map((mark) => mark.at)];
  const [low, high] = [Math.min, Math.max].map((most) => [0, 1, 2].map((axis) => most(...points.map((point) => point[axis]))));
  const scale = (HEIGHT - 2 * MARGIN) / Math.max(...add(high, low, -1), 0.01);
  /** @param {Vector} point */
  const at = (point) => [scale * (point[across] - (low[across] + high[across]) / 2), HEIGHT - MARGIN - scale * (point[2] - low[2])];
  const lines = bones.map(({ side, points }) => svg("polyline", { class: `bone ${side}`, points: points.map(at).join(" ") }));
  const signs = marks.flatMap(({ name, tag, at: point }) => {
    const [[x, y], bends, hint] = [at(point), tag.startsWith("F"), svg("title", {}, name)];
    const sign = bends
      ? svg("circle", { class: "flexibility", cx: x, cy: y, r: 8 }, hint)
      : svg("rect", { class: "imu", x: x - 5, y: y - 5, width: 10, height: 10 }, hint);
    const outward = x < -1 ? -1 : 1;
    const where = { x: x + 14 * outward, y: y + (bends ? -3 : 11), "text-anchor": outward < 0 ? "end" : "start" };
    return across === 1 ? [sign, svg("text", where, tag)] : [sign];
  });
  const frame = { viewBox: `${-HEIGHT / 2} 0 ${HEIGHT} ${HEIGHT}`, role: "img", "aria-label": title };
  return el("figure", {}, svg("svg", frame, ...lines, ...signs), el("figcaption", { class: "muted small" }, title));
}

/** Flexibility n is tagged Fn, and IMU n is tagged In. @param {import("../draw/skeleton.js").Robot} robot */
export function sketch(robot) {
  const drawn = shapes(robot);
  return el("div", { class: "robot-views" }, view(drawn, 1, "From the front"), view(drawn, 0, "From its right"));
}
