/** The walk from above: where the feet landed, with the trails of the CoP and the DCM. */
import { legend } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { FONT, colour } from "../lib/theme.js";
import { Drawing, label, scaleBar, trace } from "./drawing.js";
import { sidesOfFeet, soleOutline } from "./skeleton.js";
import { stances } from "./stances.js";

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

/** @typedef {import("../lib/samples.js").Samples} Samples */
/** @typedef {import("./drawing.js").Pen} Pen */
/** @typedef {{ x: number, y: number, yaw: number }} Place A frame on the ground. */

/** @type {(frame: Place, point: number[]) => number[]} */
function within({ x, y, yaw }, [forward, left]) {
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  return [x + cos * forward - sin * left, y + sin * forward + cos * left];
}

/** @type {(samples: Samples, name: string, row: number) => Place} */
const placeAt = (samples, name, row) => ({
  x: samples.value(`${name}.x`, row),
  y: samples.value(`${name}.y`, row),
  yaw: samples.value(`${name}.yaw`, row),
});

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
    this.#outlines = robot.feet.map(soleOutline);
    const reach = this.#outlines[0].map(([x]) => x);
    this.#footLength = Math.max(Math.max(...reach) - Math.min(...reach), 0.1);
    this.#trails = trails ? TRAILS : [];
    const description = `Footprints from above, walking up the page${trails ? ", with the CoP and DCM trails" : ""}`;
    this.#drawing = new Drawing(description, (pen, width, height) => this.#paint(pen, width, height));
    const keys = legend([
      { label: "Left", colour: "left", shape: "block" },
      { label: "Right", colour: "right", shape: "block" },
      ...this.#trails,
    ]);
    container.append(el("div", { class: "card-header" }, el("h2", {}, "Footprints"), keys), this.#drawing.element);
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

  /**
   * @param {Pen} pen
   * @param {number} width
   * @param {number} height
   */
  #paint(pen, width, height) {
    if (!this.#scene) return;
    const { samples, time } = this.#scene;
    const runs = stances(samples, time, FOOTPRINT_HISTORY_S);
    const current = runs.at(-1);
    if (!current || current.last !== samples.rowAt(time)) return label(pen, "No estimate at this moment", width / 2, height / 2);
    const standing = placeAt(samples, "odometry", current.last);
    const swing = placeAt(samples, "swing", current.last);
    const [swingX, swingY] = within(standing, [swing.x, swing.y]);
    // The view follows the point between the feet, which does not jump when the stance foot changes.
    const camera = { x: (standing.x + swingX) / 2, y: (standing.y + swingY) / 2, yaw: standing.yaw + swing.yaw / 2 };
    const scale = Math.min(height, 1.6 * width) / (VIEW_IN_FEET * this.#footLength);
    const project = (/** @type {number[]} */ [x, y]) => {
      const [forward, left] = within({ x: 0, y: 0, yaw: -camera.yaw }, [x - camera.x, y - camera.y]);
      return [width / 2 - left * scale, height * 0.32 - forward * scale];
    };
    paintGrid(pen, camera, Math.hypot(width, height) / scale, project);
    pen.lineJoin = "round";
    runs.slice(0, -1).forEach((run, index) => {
      const recency = (index + 1) / (runs.length - 1);
      this.#paintFoot(pen, run.foot, placeAt(samples, "odometry", run.last), 0.05 + 0.1 * recency, project);
    });
    const strength = this.#trails.length ? 0.3 : 0.6;
    this.#paintFoot(pen, current.foot, standing, strength, project, true);
    this.#paintFoot(pen, 1 - current.foot, { x: swingX, y: swingY, yaw: standing.yaw + swing.yaw }, strength / 2, project, true);
    for (const trail of this.#trails) paintTrail(pen, samples, time, trail, project);
    scaleBar(pen, 0, height - 10, scale);
  }

  /**
   * @param {Pen} pen
   * @param {number} foot
   * @param {Place} frame
   * @param {number} opacity
   * @param {(point: number[]) => number[]} project
   * @param {boolean} [present] The foot itself, not a print that it left.
   */
  #paintFoot(pen, foot, frame, opacity, project, present = false) {
    const side = this.#sides[foot];
    const corners = this.#outlines[foot].map((corner) => project(within(frame, corner)));
    roundedPolygon(pen, corners);
    pen.fillStyle = colour(side, opacity);
    pen.fill();
    Object.assign(pen, { strokeStyle: colour(side, present ? 1 : 2 * opacity), lineWidth: present ? 2 : 1 }).stroke();
    if (!present) return;
    const [left, right] = [Math.min, Math.max].map((pick) => pick(...corners.map(([x]) => x)));
    const y = corners.reduce((sum, corner) => sum + corner[1], 0) / corners.length;
    pen.font = `600 ${Math.round(Math.max((right - left) * 0.35, 13))}px ${FONT}`;
    label(pen, side === "left" ? "L" : "R", side === "left" ? left - 8 : right + 8, y, side === "left" ? "right" : "left", side);
    pen.font = `11px ${FONT}`;
  }
}

/**
 * @param {Pen} pen
 * @param {number[][]} corners
 */
function roundedPolygon(pen, corners) {
  pen.beginPath();
  corners.forEach(([x, y], index) => {
    const [before, after] = [corners.at(index - 1) ?? [x, y], corners[(index + 1) % corners.length]];
    const [near, far] = [before, after].map(([u, v]) => Math.hypot(u - x, v - y) || 1);
    const cut = 0.3 * Math.min(near, far);
    pen.lineTo(x + ((before[0] - x) * cut) / near, y + ((before[1] - y) * cut) / near);
    pen.quadraticCurveTo(x, y, x + ((after[0] - x) * cut) / far, y + ((after[1] - y) * cut) / far);
  });
  pen.closePath();
}

/**
 * Lines fixed to the floor, which show the walk's progress and any turn.
 * @param {Pen} pen
 * @param {Place} camera
 * @param {number} reach
 * @param {(point: number[]) => number[]} project
 */
function paintGrid(pen, camera, reach, project) {
  const [x0, y0] = [camera.x, camera.y].map((value) => Math.round(value / GRID_M) * GRID_M);
  Object.assign(pen, { strokeStyle: colour("grid"), lineWidth: 1 });
  for (let offset = -Math.ceil(reach / GRID_M) * GRID_M; offset <= reach; offset += GRID_M) {
    trace(pen, [[x0 + offset, y0 - reach], [x0 + offset, y0 + reach]].map(project));
    pen.stroke();
    trace(pen, [[x0 - reach, y0 + offset], [x0 + reach, y0 + offset]].map(project));
    pen.stroke();
  }
}

/**
 * @param {Pen} pen
 * @param {Samples} samples
 * @param {number} time
 * @param {typeof TRAILS[number]} trail
 * @param {(point: number[]) => number[]} project
 */
function paintTrail(pen, samples, time, { name, colour: ink }, project) {
  const [xName, yName] = [`${name}.x`, `${name}.y`];
  const pointAt = (/** @type {number} */ row) =>
    project(within(placeAt(samples, "odometry", row), [samples.value(xName, row), samples.value(yName, row)]));
  let joined = false;
  pen.beginPath();
  for (let step = Math.ceil((time - TRAIL_S) / TRAIL_STEP_S); step * TRAIL_STEP_S < time + TRAIL_STEP_S; step++) {
    const moment = Math.min(step * TRAIL_STEP_S, time);
    const row = samples.rowAt(moment);
    const [x, y] = pointAt(row);
    const known = Number.isFinite(x + y) && moment - samples.time[row] < 10 * TRAIL_STEP_S;
    if (known && joined) pen.lineTo(x, y);
    else if (known) pen.moveTo(x, y);
    joined = known;
  }
  Object.assign(pen, { strokeStyle: colour(ink), fillStyle: colour(ink), lineWidth: 1.5 }).stroke();
  const [x, y] = pointAt(samples.rowAt(time));
  pen.beginPath();
  pen.arc(x, y, 4.5, 0, 2 * Math.PI);
  pen.fill();
}
