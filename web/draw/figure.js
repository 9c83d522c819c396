/** The legs from the side and from behind: where the encoders put them, and where they are estimated to be. */

import { cardHeader, legend, SIDE_KEYS } from "../lib/components.js";
import { el, setText } from "../lib/dom.js";
import { mean, SIDES, uncapitalised, words } from "../lib/format.js";
import { MOTIONS } from "../lib/motions.js";
import { colour } from "../lib/theme.js";
import { Drawing } from "./drawing.js";
import { add, exp, inverse, rotate } from "./geometry.js";
import { drawSensors, healthSentence, sensorsOf } from "./sensors.js";
import { poses, restPoses, sidesOfFeet, soleCorners } from "./skeleton.js";

/** @import { Vector } from "./geometry.js" */
/** @import { Sketch } from "./drawing.js" */

/** The channels that the figure reads. */
export const FIGURE_CHANNELS = /^(stance$|seated$|motion$|q\.|deform\.|stance_tilt\.|health\.)/;

/** @typedef {{ bodies: import("./skeleton.js").Pose[], legs: Vector[][], soles: Vector[][], shoes: Vector[][], trunk: Vector[], flexibilities: Vector[] }} Shape */

/** The trunk is a stub of this share of the legs' length: enough to show how the pelvis leans. */
const TRUNK = 0.2;
/** In the same measure: how far a stool's top is drawn below the hips, and how wide. */
const [STOOL_DROP, STOOL_WIDTH] = [0.08, 0.26];

export class Figure {
  #robot;
  #sides;
  #drawing;
  #legLength;
  #upInRoot;
  #leftInRoot;
  #limbs;
  #magnifier = el("input", { type: "range", min: 1, max: 10, value: 3, class: "grow" });
  #health = el("span");
  #unknown = el("span");
  /** @type {import("./sensors.js").Sensor[]} */
  #sensors = [];
  /** Which flexibilities have no estimate. @type {boolean[]} */
  #unestimated = [];
  /** @type {((channel: string) => number) | null} */
  #read = null;

  /**
   * @param {HTMLElement} container Gets the heading, the drawing and the magnifier. Make it a flex column.
   * @param {import("./skeleton.js").Robot} robot
   */
  constructor(container, robot) {
    this.#robot = robot;
    this.#sides = sidesOfFeet(robot);
    const rest = restPoses(robot);
    this.#legLength = Math.max(...robot.feet[0].leg.map((body) => Math.hypot(...rest[body].position)), 0.1);
    this.#limbs = robot.feet.map(({ leg }) => {
      // A leg is drawn from the joint at which it turns downward. The links before that are the pelvis.
      const heights = leg.map((body) => rest[body].position[2]);
      const below = heights.findIndex((height) => height < Math.max(...heights) - 0.15 * this.#legLength);
      return leg.slice(Math.max(below - 1, 0));
    });
    this.#upInRoot = rotate(inverse(rest[0].rotation), [0, 0, 1]);
    this.#leftInRoot = rotate(inverse(rest[0].rotation), [0, 1, 0]);
    const description = "The legs from the side and from behind, rigid and as estimated";
    this.#drawing = new Drawing(description, (sketch) => this.#compose(sketch));
    const factor = el("span", { class: "number", "aria-hidden": true }, `${this.#magnifier.value}×`);
    this.#magnifier.addEventListener("input", () => {
      factor.textContent = `${this.#magnifier.value}×`;
      this.#drawing.repaint();
    });
    const keys = legend([...SIDE_KEYS, { label: "Encoders only", colour: "ink", dashed: true }]);
    const caption = el("p", { class: "small sensor-caption" }, this.#health, this.#unknown);
    container.append(
      cardHeader("Legs", keys),
      this.#drawing.element,
      caption,
      el("label", { class: "field inline" }, "Magnify bending", this.#magnifier, factor),
    );
  }

  /**
   * Show the pose at a time.
   * @param {import("../lib/samples.js").Samples} samples
   * @param {number} time
   */
  draw(samples, time) {
    const row = samples.rowAt(time);
    const read = (/** @type {string} */ channel) => samples.value(channel, row);
    const { flexibilities } = this.#robot;
    this.#read = read;
    this.#sensors = sensorsOf(this.#robot, read);
    this.#unestimated = flexibilities.map(({ name }) => ["x", "y", "z"].some((axis) => Number.isNaN(read(`deform.${name}.${axis}`))));
    const unknown = this.#base(read) ? flexibilities.filter((_, index) => this.#unestimated[index]).map(({ name }) => uncapitalised(words(name))) : [];
    setText(this.#health, healthSentence(this.#sensors));
    this.#health.className = this.#sensors.some(({ health }) => health > 1) ? "failed" : "";
    setText(this.#unknown, unknown.length ? `Bending not known (?), so drawn rigid: ${unknown.join(", ")}.` : "");
    this.#drawing.repaint();
  }

  /**
   * The foot to draw the robot up from: the stance foot, unless an angle of its leg is missing.
   * @param {(channel: string) => number} read
   */
  #base(read) {
    const { feet, bodies } = this.#robot;
    const whole = feet.filter(({ leg }) => leg.every((body) => Number.isFinite(read(`q.${bodies[body].joint}`))));
    return whole.find((foot) => foot === feet[read("stance")]) ?? whole.at(0);
  }

  /**
   * @param {import("./skeleton.js").Pose[]} bodies
   * @returns {Shape}
   */
  #shape(bodies) {
    const { feet, flexibilities } = this.#robot;
    const legs = this.#limbs.map((limb) => limb.map((body) => bodies[body].position));
    const soles = feet.map((foot) => soleCorners(foot, bodies[foot.body]));
    const waist = add(legs[0][0], add(legs[1][0], legs[0][0], -1), 0.5);
    const top = add(waist, rotate(bodies[0].rotation, this.#upInRoot), TRUNK * this.#legLength);
    return {
      bodies,
      legs,
      soles,
      shoes: soles.map((sole, index) => [...sole, bodies[feet[index].body].position]),
      trunk: [legs[0][0], legs[1][0], waist, top],
      flexibilities: flexibilities.map(({ body }) => bodies[body].position),
    };
  }

  /** @param {Sketch} sketch */
  #compose(sketch) {
    const { width, height } = sketch;
    const read = this.#read;
    const stance = read && this.#base(read);
    if (!stance) return sketch.text("No joint angles at this moment", width / 2, height / 2);
    const rigid = this.#shape(poses(this.#robot, stance, read, 0));
    const bent = this.#shape(poses(this.#robot, stance, read, this.#magnifier.valueAsNumber));
    const ground = height - 26;
    const scale = Math.min((ground - 10) / (1 + TRUNK), width * 0.58) / this.#legLength;
    // The views face as the pelvis does, and follow a point between it and the feet. Neither jumps when the stance foot changes.
    const left = rotate(rigid.bodies[0].rotation, this.#leftInRoot);
    const unturn = exp([0, 0, Math.atan2(left[0], left[1])]);
    const corners = rigid.soles.flat().filter(([x]) => Number.isFinite(x));
    const feet = [0, 1].map((axis) => mean(corners.map((corner) => corner[axis])));
    const middle = [0, 1].map((axis) => (feet[axis] + rigid.bodies[0].position[axis]) / 2);
    const seen = (/** @type {Vector} */ point) => rotate(unturn, add(point, [...middle, 0], -1));
    const isOnStool = read("seated") > 0 && !["stand-up", "sit-down"].includes(MOTIONS[read("motion")]);
    sketch.box(0, ground + 1, width, 1, colour("line"));
    for (const [centre, axis, sign] of [
      [0.27, 0, 1],
      [0.76, 1, -1],
    ]) {
      const project = (/** @type {Vector} */ point) => [width * centre + sign * seen(point)[axis] * scale, ground - point[2] * scale];
      if (isOnStool) drawStool(sketch, project(bent.trunk[2]), ground, this.#legLength * scale);
      this.#view(sketch, bent, rigid, project);
    }
    sketch.text("From the right", width * 0.27, ground + 15);
    sketch.text("From behind", width * 0.76, ground + 15);
    sketch.scaleBar(width * 0.38, 8, scale);
  }

  /**
   * @param {Sketch} sketch
   * @param {Shape} bent
   * @param {Shape} rigid
   * @param {(point: Vector) => number[]} project
   */
  #view(sketch, bent, rigid, project) {
    sketch.path(bent.trunk.map(project), { stroke: colour("line-strong"), width: 8 });
    for (const side of SIDES) {
      const index = this.#sides.indexOf(side);
      sketch.path(hull(bent.shoes[index].map(project)), { fill: colour(side, 0.3), stroke: colour(side), width: 1.5 });
      sketch.path(bent.legs[index].map(project), { stroke: colour(side), width: 6 });
    }
    for (const point of bent.flexibilities) sketch.dot(project(point), 2, colour("surface"));
    const dashed = { stroke: colour("ink"), dash: [3, 3] };
    for (const points of [rigid.trunk.slice(2), ...rigid.legs]) sketch.path(points.map(project), dashed);
    for (const shoe of rigid.shoes) sketch.path(hull(shoe.map(project)), dashed);
    for (const [x, y] of bent.flexibilities.filter((_, index) => this.#unestimated[index]).map(project)) {
      sketch.dot([x - 13, y], 7, colour("warn"));
      sketch.text("?", x - 13, y + 1, { fill: colour("surface"), size: "700 12px" });
    }
    drawSensors(sketch, this.#sensors, bent.bodies, project);
  }
}

/**
 * @param {Sketch} sketch
 * @param {number[]} hips
 * @param {number} ground
 * @param {number} legLength In pixels, as the others are.
 */
function drawStool(sketch, [x, y], ground, legLength) {
  const [top, width] = [y + STOOL_DROP * legLength, STOOL_WIDTH * legLength];
  sketch.box(x - width / 2, top, width, 5, colour("line-strong"));
  for (const side of [-1, 1]) sketch.box(x + side * 0.38 * width - 1, top, 2, ground - top, colour("line-strong"));
}

/**
 * The closed convex outline of points in the plane (Andrew's monotone chain).
 * @param {number[][]} points
 */
function hull(points) {
  /** @param {number[][]} ordered */
  const half = (ordered) => {
    /** @type {number[][]} */
    const chain = [];
    for (const point of ordered) {
      for (; chain.length > 1; chain.pop()) {
        const [a, b] = chain.slice(-2);
        if ((b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0])) break;
      }
      chain.push(point);
    }
    return chain;
  };
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...half(sorted), ...half(sorted.toReversed())];
}
