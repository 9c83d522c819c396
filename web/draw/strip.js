/** A scrolling chart of a few channels that share a unit. */
import { el, setText } from "../lib/dom.js";
import { clamp, number } from "../lib/format.js";
import { onLogClock, sinceStart } from "../lib/session-clock.js";
import { colour, keyed } from "../lib/theme.js";
import { Drawing } from "./drawing.js";
import { Envelope } from "./envelope.js";

/** @import { Samples } from "../lib/samples.js" */
/** @import { Colour } from "../lib/theme.js" */
/** @import { Sketch } from "./drawing.js" */

/** The margins, in pixels. */
const [LEFT, RIGHT, TOP, BOTTOM] = [54, 4, 7, 18];
const BUCKET_PX = 2;

/**
 * @typedef {object} Trace
 * @property {string} channel
 * @property {string} label
 * @property {Colour} colour
 * @property {boolean} [dashed] A reference, which gets no readout.
 * @property {string} [minus] A channel to subtract.
 * @property {(value: number) => number} [convert] An increasing function to apply.
 */
/**
 * @typedef {object} Scene
 * @property {Samples} samples
 * @property {number} time The right edge, in s.
 * @property {number} windowS
 * @property {{ from_s: number, to_s: number }[]} gaps
 * @property {{ time_s: number, label: string }[]} marks
 * @property {{ from_s: number, to_s: number, colour: Colour }[]} [bands] Drawn along the time axis.
 */

/** A symmetric range that several strips can share, so that left and right compare at a glance. */
export class Scale {
  /**
   * @param {string} unit
   * @param {number} factor From SI to that unit.
   * @param {number} least The smallest half-range, in that unit, so that noise does not fill the strip.
   */
  constructor(unit, factor, least) {
    this.unit = unit;
    this.factor = factor;
    this.least = least;
    this.limit = least;
  }

  /** Grow at once, but shrink only when there is much room, so that the axis does not flicker. @param {number} peak */
  fit(peak) {
    const needed = Math.max(peak * this.factor, this.least);
    if (needed <= this.limit && needed > 0.45 * this.limit) return;
    const decade = 10 ** Math.floor(Math.log10(needed));
    this.limit = decade * ([1, 1.5, 2, 3, 4, 6, 8].find((step) => step * decade >= needed) ?? 10);
  }
}

export class Strip {
  /** @type {Scene | null} */
  #scene = null;
  #lines;
  #scale;
  #drawing;

  /**
   * @param {string} title
   * @param {Trace[]} traces
   * @param {Scale} scale
   * @param {string} [tone] The title's class.
   */
  constructor(title, traces, scale, tone) {
    this.#scale = scale;
    this.#lines = traces.map((trace) => {
      const readout = trace.dashed ? null : keyed(el("span", { title: trace.label, "data-channel": trace.channel }), trace.colour);
      return { ...trace, readout, envelope: new Envelope(trace) };
    });
    const description = `${title}: ${traces.map((trace) => trace.label).join(", ")}, in ${scale.unit} against time`;
    this.#drawing = new Drawing(description, (sketch) => this.#compose(sketch));
    const readouts = this.#lines.map((line) => line.readout);
    const header = el("div", { class: "row spread" }, el("h3", { class: tone }, title), el("div", { class: "readouts" }, readouts));
    this.element = el("div", { class: "strip" }, header, this.#drawing.element);
  }

  /**
   * Take in a scene, and give its largest magnitude for the scale to fit.
   * @param {Scene} scene
   */
  measure(scene) {
    this.#scene = scene;
    for (const { envelope } of this.#lines) envelope.update(scene.samples, scene.time, scene.windowS, bucketsIn(this.#drawing));
    return Math.max(...this.#lines.map(({ envelope }) => envelope.peak));
  }

  /** @param {boolean} withNumbers Whether to write the readouts too. */
  draw(withNumbers) {
    this.#drawing.repaint();
    if (!this.#scene || !withNumbers) return;
    const { samples, time } = this.#scene;
    const { unit, factor } = this.#scale;
    const row = samples.rowAt(time);
    for (const { readout, envelope } of this.#lines) {
      if (readout) setText(readout, number(envelope.at(samples, row), unit === "°" ? 2 : 0, unit, factor));
    }
  }

  /** @param {Sketch} sketch */
  #compose(sketch) {
    const scene = this.#scene;
    const box = plotArea(sketch);
    valueAxis(sketch, box, this.#scale);
    if (!scene || !Number.isFinite(scene.time)) return;
    const xOf = timeScale(box, scene);
    timeAxis(sketch, box, scene, xOf);
    const gain = (-box.height / 2) * (this.#scale.factor / this.#scale.limit);
    for (const line of this.#lines.toReversed()) {
      const style = line.dashed ? { width: 1, dash: [4, 3] } : { width: 1.5 };
      sketch.path(linePoints(box, gain, line.envelope), { stroke: colour(line.colour), ...style });
    }
    overlays(sketch, box, scene, xOf);
  }
}

/** @typedef {{ x: number, y: number, width: number, height: number }} Box */

/** @type {(drawing: { width: number, height: number }) => Box} */
export const plotArea = ({ width, height }) => ({ x: LEFT, y: TOP, width: width - LEFT - RIGHT, height: height - TOP - BOTTOM });
/** @param {Drawing} drawing */
export const bucketsIn = (drawing) => Math.max(Math.floor(plotArea(drawing).width / BUCKET_PX), 200);
/** From a time to its place across the box. @type {(box: Box, scene: Scene) => (time: number) => number} */
export const timeScale = (box, scene) => (time) => box.x + box.width * clamp(1 + (time - scene.time) / scene.windowS, 0, 1);

/**
 * A line that passes through both extremes of each bucket.
 * @param {Box} box
 * @param {number} gain Pixels per SI unit.
 * @param {Envelope} envelope
 */
function linePoints(box, gain, { low, high }) {
  const zero = box.y + box.height / 2;
  const step = box.width / low.length;
  const points = new Float32Array(4 * low.length);
  let [count, previous] = [0, NaN];
  for (let bucket = 0; bucket < low.length; bucket++) {
    if (low[bucket] === Infinity) continue;
    const x = box.x + step * (bucket + 0.5);
    const bottom = zero + gain * low[bucket];
    const top = zero + gain * high[bucket];
    const middle = (bottom + top) / 2;
    const rising = middle < previous;
    const thin = bottom - top < 1.5 && !Number.isNaN(previous);
    points[count++] = thin ? x : x - 0.4 * step;
    points[count++] = thin ? middle : rising ? bottom : top;
    if (!thin) {
      points[count++] = x + 0.4 * step;
      points[count++] = rising ? top : bottom;
    }
    previous = middle;
  }
  return points.subarray(0, count);
}

/**
 * @param {Sketch} sketch
 * @param {Box} box
 * @param {Scale} scale
 */
function valueAxis(sketch, box, { limit, unit }) {
  for (const level of [1, 0, -1]) {
    const y = Math.round(box.y + (box.height * (1 - level)) / 2);
    sketch.box(box.x, y, box.width, 1, colour(level ? "grid" : "line"));
    sketch.text(number(level * limit, level && limit % 1 ? 1 : 0, unit), box.x - 6, y, { align: "right" });
  }
}

/**
 * @param {Sketch} sketch
 * @param {Box} box
 * @param {Scene} scene
 * @param {(time: number) => number} xOf
 */
export function timeAxis(sketch, box, { time: logTime, windowS }, xOf) {
  const time = sinceStart(logTime);
  const step = [1, 2, 5, 10].find((seconds) => (seconds / windowS) * box.width > 60) ?? 15;
  const first = Math.ceil(Math.max(time - windowS, 0) / step);
  for (let index = 0; index <= windowS / step && (first + index) * step <= time; index++) {
    const tick = (first + index) * step;
    const x = Math.round(xOf(onLogClock(tick)));
    sketch.box(x, box.y, 1, box.height, colour("grid"));
    if (x > box.x + 8 && x < box.x + box.width - 14) sketch.text(number(tick, 0, "s"), x, box.y + box.height + 12);
  }
}

/**
 * @param {Sketch} sketch
 * @param {Box} box
 * @param {Scene} scene
 * @param {(time: number) => number} xOf
 */
export function overlays(sketch, box, { time, windowS, gaps, marks, bands = [] }, xOf) {
  for (const band of bands) {
    sketch.box(xOf(band.from_s), box.y + box.height, Math.max(xOf(band.to_s) - xOf(band.from_s) - 1, 0), 4, colour(band.colour));
  }
  for (const gap of gaps) {
    const [x, width] = [xOf(gap.from_s), xOf(gap.to_s) - xOf(gap.from_s)];
    if (width > 0) sketch.box(x, box.y, width, box.height, colour("warn-soft"));
    if (width > 50) sketch.text("No data", x + width / 2, box.y + box.height / 2, { fill: colour("warn") });
  }
  for (const mark of marks) {
    if (mark.time_s <= time - windowS || mark.time_s > time) continue;
    const x = Math.round(xOf(mark.time_s));
    const early = x < box.x + box.width / 2;
    sketch.box(x, box.y, 1, box.height, colour("ink"));
    sketch.text(mark.label, x + (early ? 4 : -4), box.y + 6, { align: early ? "left" : "right", fill: colour("ink") });
  }
}
