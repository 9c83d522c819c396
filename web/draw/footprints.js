/** The walk from above: where the feet landed, with the trails of the CoP and the DCM. */

import { cardHeader, legend, SIDE_KEYS } from "../lib/components.js";
import { mean } from "../lib/format.js";
import { colour } from "../lib/theme.js";
import { Drawing } from "./drawing.js";
import { sidesOfFeet, soleOutline } from "./skeleton.js";
import { stances } from "./stances.js";

/** @import { Samples } from "../lib/samples.js" */
/** @import { Sketch } from "./drawing.js" */

/** The channels that the footprints read; without trails, `cop` and `dcm` are not needed. */
export const FOOTPRINT_CHANNELS = /^(stance$|odometry\.|swing\.|cop\.|dcm\.)/;
/** How far back the footprints go, in s. Give `draw` this much of the past. */
export const FOOTPRINT_HISTORY_S = 10;

const TRAIL_S = 4;
const TRAIL_STEP_S = 0.02;
const GRID_M = 0.2;
/** The view is this many feet long. */
const VIEW_IN_FEET = 4.2;
const TRAILS = /** @type {const} */ ([
  { name: "cop", label: "CoP", colour: "series-1" },
  { name: "dcm", label: "DCM", colour: "series-2" },
]);

/** @typedef {{ x: number, y: number, yaw: number }} Place A frame on the ground. */
/** @typedef {(point: number[]) => number[]} Projection From the floor to the drawing. */

/** @type {(frame: Place, point: number[]) => number[]} */
function within({ x, y, yaw }, [forward, left]) {
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  return [x + cos * forward - sin * left, y + sin * forward + cos * left];
}

const PLACES = { odometry: ["odometry.x", "odometry.y", "odometry.yaw"], swing: ["swing.x", "swing.y", "swing.yaw"] };

/** @type {(samples: Samples, name: keyof typeof PLACES, row: number) => Place} */
function placeAt(samples, name, row) {
  const channels = PLACES[name];
  return { x: samples.value(channels[0], row), y: samples.value(channels[1], row), yaw: samples.value(channels[2], row) };
}

export class Footprints {
  #sides;
  #outlines;
  #footLength;
  #trails;
  #drawing;
  /** @type {{ samples: Samples, time: number } | null} */
  #scene = null;

  /**
   * @param {HTMLElement} container Gets the heading and the drawing. Make it a flex column.
   * @param {import("./skeleton.js").Robot} robot
   * @param {{ trails?: boolean }} [options]
   */
  constructor(container, robot, { trails = true } = {}) {
    this.#sides = sidesOfFeet(robot);
    this.#outlines = robot.feet.map((foot) => rounded(soleOutline(foot)));
    const reach = this.#outlines[0].map(([x]) => x);
    this.#footLength = Math.max(Math.max(...reach) - Math.min(...reach), 0.1);
    this.#trails = trails ? TRAILS : [];
    const description = `Footprints from above, walking up the page${trails ? ", with the CoP and DCM trails" : ""}`;
    this.#drawing = new Drawing(description, (sketch) => this.#compose(sketch));
    const keys = legend([...SIDE_KEYS.map((key) => ({ ...key, block: true })), ...this.#trails]);
    container.append(cardHeader("Footprints", keys), this.#drawing.element);
  }

  /**
   * Show the walk up to a time.
   * @param {Samples} samples
   * @param {number} time
   */
  draw(samples, time) {
    this.#scene = { samples, time };
    this.#drawing.repaint();
  }

  /** @param {Sketch} sketch */
  #compose(sketch) {
    const { width, height } = sketch;
    if (!this.#scene) return;
    const { samples, time } = this.#scene;
    const runs = stances(samples, time, FOOTPRINT_HISTORY_S);
    const current = runs.at(-1);
    if (!current || current.last !== samples.rowAt(time)) return sketch.text("No estimate at this moment", width / 2, height / 2);
    const standing = placeAt(samples, "odometry", current.last);
    if (Number.isNaN(standing.x)) return sketch.text("No estimate at this moment", width / 2, height / 2);
    const estimated = placeAt(samples, "swing", current.last);
    const isKnown = Number.isFinite(estimated.x + estimated.y + estimated.yaw);
    const swing = isKnown ? estimated : { x: 0, y: 0, yaw: 0 };
    const [swingX, swingY] = within(standing, [swing.x, swing.y]);
    // The view follows the point between the feet, which does not jump when the stance foot changes.
    const camera = { x: (standing.x + swingX) / 2, y: (standing.y + swingY) / 2, yaw: standing.yaw + swing.yaw / 2 };
    const scale = Math.min(height, 1.6 * width) / (VIEW_IN_FEET * this.#footLength);
    const [cos, sin] = [scale * Math.cos(camera.yaw), scale * Math.sin(camera.yaw)];
    /** @type {Projection} */
    const project = (point) => {
      const x = point[0] - camera.x;
      const y = point[1] - camera.y;
      return [width / 2 + sin * x - cos * y, height * 0.32 - cos * x - sin * y];
    };
    grid(sketch, camera, Math.hypot(width, height) / scale, project);
    runs.slice(0, -1).forEach((run, index, prints) => {
      const opacity = 0.06 + (0.14 * (index + 1)) / prints.length;
      const corners = this.#corners(run.foot, placeAt(samples, "odometry", run.last), project);
      sketch.path(corners, { fill: colour(this.#sides[run.foot], opacity), closed: true });
    });
    const strength = this.#trails.length ? 0.3 : 0.7;
    this.#foot(sketch, current.foot, standing, strength, project);
    if (isKnown) this.#foot(sketch, 1 - current.foot, { x: swingX, y: swingY, yaw: standing.yaw + swing.yaw }, strength / 2, project);
    else sketch.text("The other foot's place is not known", width / 2, 8, { fill: colour("warn") });
    for (const trail of this.#trails) {
      const points = trailPoints(samples, time, trail.name).map(project);
      sketch.path(points, { stroke: colour(trail.colour), width: 1.5 });
      sketch.dot(points[points.length - 1], 4.5, colour(trail.colour));
    }
    sketch.scaleBar(0, height - 10, scale);
  }

  /**
   * @param {number} foot
   * @param {Place} frame
   * @param {Projection} project
   */
  #corners(foot, frame, project) {
    return this.#outlines[foot].map((corner) => project(within(frame, corner)));
  }

  /**
   * A foot itself, with the letter of its side, as opposed to a print that it left.
   * @param {Sketch} sketch
   * @param {number} foot
   * @param {Place} frame
   * @param {number} opacity
   * @param {Projection} project
   */
  #foot(sketch, foot, frame, opacity, project) {
    const side = this.#sides[foot];
    const corners = this.#corners(foot, frame, project);
    sketch.path(corners, { fill: colour(side, opacity), stroke: colour(side), width: 2, closed: true });
    const [left, right] = [Math.min, Math.max].map((pick) => pick(...corners.map(([x]) => x)));
    const y = mean(corners.map((corner) => corner[1]));
    const style = { fill: colour(side), size: `600 ${Math.round(Math.max(sketch.height / 18, 13))}px` };
    if (side === "left") sketch.text("L", left - 8, y, { ...style, align: "right" });
    else sketch.text("R", right + 8, y, { ...style, align: "left" });
  }
}

/**
 * A polygon with its corners rounded off.
 * @param {number[][]} corners
 */
function rounded(corners) {
  return corners.flatMap((corner, index) => {
    const neighbours = [corners[(index + corners.length - 1) % corners.length], corners[(index + 1) % corners.length]];
    const lengths = neighbours.map(([x, y]) => Math.hypot(x - corner[0], y - corner[1]) || 1);
    const [before, after] = lengths.map((length) => (0.35 * Math.min(...lengths)) / length);
    return [0, 0.25, 0.5, 0.75, 1].map((share) =>
      [0, 1].map((axis) => {
        const [back, on] = neighbours.map((neighbour) => neighbour[axis] - corner[axis]);
        return corner[axis] + (1 - share) ** 2 * before * back + share ** 2 * after * on;
      }),
    );
  });
}

/**
 * Lines fixed to the floor, which show the walk's progress and any turn.
 * @param {Sketch} sketch
 * @param {Place} camera
 * @param {number} reach
 * @param {Projection} project
 */
function grid(sketch, camera, reach, project) {
  const [x0, y0] = [camera.x, camera.y].map((value) => Math.round(value / GRID_M) * GRID_M);
  const lift = [NaN, NaN];
  const points = [];
  for (let offset = -Math.ceil(reach / GRID_M) * GRID_M; offset <= reach; offset += GRID_M) {
    points.push([x0 + offset, y0 - reach], [x0 + offset, y0 + reach], lift, [x0 - reach, y0 + offset], [x0 + reach, y0 + offset], lift);
  }
  sketch.path(points.map(project), { stroke: colour("grid") });
}

/**
 * Where a point of the local frame has been on the floor, up to a time. It is NaN where samples are missing.
 * @param {Samples} samples
 * @param {number} time
 * @param {string} name
 */
function trailPoints(samples, time, name) {
  const [xName, yName] = [`${name}.x`, `${name}.y`];
  const points = [];
  const last = Math.ceil(time / TRAIL_STEP_S);
  for (let back = Math.round(TRAIL_S / TRAIL_STEP_S); back >= 0; back--) {
    const moment = Math.min((last - back) * TRAIL_STEP_S, time);
    const row = samples.rowAt(moment);
    const recent = moment - samples.time[row] < 10 * TRAIL_STEP_S;
    points.push(within(placeAt(samples, "odometry", row), [recent ? samples.value(xName, row) : NaN, samples.value(yName, row)]));
  }
  return points;
}
