/** The sensors and motors on the figure, each in the colour of its health, and the words that go with them. */
import { CONDITIONS } from "../lib/health.js";
import { colour } from "../lib/theme.js";
import { place } from "./skeleton.js";

/** @import { Vector } from "./geometry.js" */
/** @import { Robot } from "./skeleton.js" */
/** @typedef {{ name: string, body: number, xyz: Vector, health: number }} Sensor */

const MOST_NAMED = 4;

/**
 * Those whose health the robot reports at this moment, the worst last.
 * @param {Robot} robot
 * @param {(channel: string) => number} read
 * @returns {Sensor[]}
 */
export function sensorsOf({ imus, cells = [], bodies }, read) {
  const joints = bodies.flatMap(({ joint, parent, xyz }) => (joint ? [{ name: joint, body: parent, xyz }] : []));
  return Object.entries({ q: joints, motor: joints, force: cells, imu: imus })
    .flatMap(([kind, parts]) => parts.map(({ name, body, xyz }) => ({ name: `${kind}.${name}`, body, xyz, health: read(`health.${kind}.${name}`) })))
    .filter(({ health }) => Number.isFinite(health))
    .sort((a, b) => Math.abs(a.health) - Math.abs(b.health));
}

/**
 * An IMU is a square, and any other a dot. One that has failed is large and crossed, so colour is not needed.
 * @param {import("./drawing.js").Sketch} sketch
 * @param {Sensor[]} sensors
 * @param {import("./skeleton.js").Pose[]} bodies
 * @param {(point: Vector) => number[]} project
 */
export function drawSensors(sketch, sensors, bodies, project) {
  for (const { name, body, xyz, health } of sensors) {
    const [x, y] = project(place(bodies[body], xyz));
    const [radius, fill] = health > 1 ? [8, colour("bad")] : health ? [5, colour("warn")] : [2.5, colour("good")];
    /** @type {(size: number, paint: string) => void} */
    const shape = (size, paint) => (name.startsWith("imu.") ? sketch.box(x - size, y - size, 2 * size, 2 * size, paint) : sketch.dot([x, y], size, paint));
    shape(radius + 1, colour("surface"));
    shape(radius, fill);
    if (health > 1) sketch.path(new Float32Array([x - 4, y - 4, x + 4, y + 4, NaN, NaN, x - 4, y + 4, x + 4, y - 4]), { stroke: colour("surface"), width: 2 });
  }
}

/** Empty for a robot that reports no health. @param {Sensor[]} sensors */
export function healthSentence(sensors) {
  const unsound = sensors.filter(({ health }) => health).map(({ name, health }) => `${name}: ${CONDITIONS[health] ?? "failed"}`);
  if (!unsound.length) return sensors.length ? `All ${sensors.length} sensors and motors are sound.` : "";
  return `${unsound.reverse().slice(0, MOST_NAMED).join("; ")}${unsound.length > MOST_NAMED ? `; and ${unsound.length - MOST_NAMED} more` : ""}.`;
}
