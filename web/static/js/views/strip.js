/** A scrolling chart of a few channels that share a unit. */
import { el, setText } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { colour, colourOf } from "../lib/theme.js";
import { Drawing, label } from "./drawing.js";

const MARGIN = { left: 54, right: 4, top: 7, bottom: 18 };
/** Each bucket of this many pixels draws its least and greatest sample, so no spike is lost. */
const BUCKET_PX = 2;
/** Numbers that change faster cannot be read. */
const READOUT_MS = 250;

/** @typedef {import("../lib/samples.js").Samples} Samples */
/** @typedef {import("../lib/theme.js").Colour} Colour */
/**
 * @typedef {object} Trace
 * @property {string} channel
 * @property {string} label
 * @property {Colour} colour
 * @property {boolean} [dashed] A reference, which gets no readout.
 * @property {string} [minus] A channel to subtract.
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
  #width = 0;
  #buckets = 0;
  #readAt = 0;

  /**
   * @param {string} title
   * @param {Trace[]} traces
   * @param {Scale} scale
   * @param {string} [tone] The title's class.
   */
  constructor(title, traces, scale, tone) {
    this.#scale = scale;
    this.#lines = traces.map((trace) => {
      const readout = trace.dashed ? null : el("span", { title: trace.label, "data-channel": trace.channel });
      readout?.style.setProperty("--key", colourOf(trace.colour));
      return { ...trace, readout, low: new Float32Array(0), high: new Float32Array(0) };
    });
    const description = `${title}: ${traces.map((trace) => trace.label).join(", ")}, in ${scale.unit} against time`;
    this.#drawing = new Drawing(description, (pen, width, height) => this.#paint(pen, width, height));
    const readouts = el("div", { class: "readouts" }, this.#lines.map((line) => line.readout));
    const header = el("div", { class: "row spread" }, el("h3", { class: tone }, title), readouts);
    this.element = el("div", { class: "strip" }, header, this.#drawing.element);
  }

  /**
   * Take in a scene, and give its largest magnitude for the scale to fit.
   * @param {Scene} scene
   */
  measure(scene) {
    this.#scene = scene;
    this.#buckets = Math.max(Math.floor((this.#width - MARGIN.left - MARGIN.right) / BUCKET_PX), 100);
    const { samples, time, windowS } = scene;
    // Buckets lie on a fixed grid of time, so that a trace keeps its shape as it scrolls.
    const bucketS = windowS / this.#buckets;
    const last = Math.ceil(time / bucketS);
    const edges = Int32Array.from({ length: this.#buckets + 1 }, (_, index) =>
      samples.rowAt(Math.min((last - this.#buckets + index) * bucketS, time)) + 1,
    );
    let peak = 0;
    for (const line of this.#lines) {
      if (line.low.length !== this.#buckets) [line.low, line.high] = [0, 1].map(() => new Float32Array(this.#buckets));
      const subtracted = line.minus ? samples.columns.get(line.minus) : undefined;
      peak = Math.max(peak, envelope(samples.columns.get(line.channel), subtracted, edges, line.low, line.high));
    }
    return peak;
  }

  /** @param {boolean} settled No further scene follows at once, so the readouts must be exact. */
  draw(settled) {
    this.#drawing.repaint();
    if (!this.#scene || (!settled && performance.now() - this.#readAt < READOUT_MS)) return;
    this.#readAt = performance.now();
    const { samples, time } = this.#scene;
    const { unit, factor } = this.#scale;
    const row = samples.rowAt(time);
    for (const { readout, channel, minus } of this.#lines) {
      const value = samples.value(channel, row) - (minus ? samples.value(minus, row) : 0);
      if (readout) setText(readout, number(value, unit === "°" ? 2 : 0, unit, factor));
    }
  }

  /**
   * @param {import("./drawing.js").Pen} pen
   * @param {number} width
   * @param {number} height
   */
  #paint(pen, width, height) {
    this.#width = width;
    const scene = this.#scene;
    const box = { x: MARGIN.left, y: MARGIN.top, width: width - MARGIN.left - MARGIN.right, height: height - MARGIN.top - MARGIN.bottom };
    paintValueAxis(pen, box, this.#scale);
    if (!scene || !Number.isFinite(scene.time)) return;
    const xOf = (/** @type {number} */ time) => box.x + box.width * Math.min(Math.max(1 + (time - scene.time) / scene.windowS, 0), 1);
    paintTimeAxis(pen, box, scene, xOf);
    const gain = (-box.height / 2) * (this.#scale.factor / this.#scale.limit);
    pen.lineJoin = "bevel";
    for (const line of this.#lines.toReversed()) {
      pen.strokeStyle = colour(line.colour);
      pen.lineWidth = line.dashed ? 1 : 1.5;
      pen.setLineDash(line.dashed ? [4, 3] : []);
      paintLine(pen, box, gain, line.low, line.high);
    }
    paintOverlays(pen, box, scene, xOf);
  }
}

/**
 * Fill `low` and `high` for each bucket of rows: NaN where no value is usable, and infinite where no row falls.
 * @param {Float32Array | undefined} values
 * @param {Float32Array | undefined} subtracted
 * @param {Int32Array} edges
 * @param {Float32Array} low
 * @param {Float32Array} high
 * @returns {number} The largest magnitude.
 */
function envelope(values, subtracted, edges, low, high) {
  if (!values) {
    low.fill(NaN);
    return 0;
  }
  let peak = 0;
  for (let bucket = 0; bucket < low.length; bucket++) {
    const end = edges[bucket + 1];
    let least = Infinity;
    let greatest = -Infinity;
    for (let row = edges[bucket]; row < end; row++) {
      const value = subtracted ? values[row] - subtracted[row] : values[row];
      if (value < least && value > -Infinity) least = value;
      if (value > greatest && value < Infinity) greatest = value;
    }
    low[bucket] = least > greatest && end > edges[bucket] ? NaN : least;
    high[bucket] = greatest;
    if (least <= greatest) peak = Math.max(peak, -least, greatest);
  }
  return peak;
}

/** @typedef {{ x: number, y: number, width: number, height: number }} Box */

/**
 * @param {import("./drawing.js").Pen} pen
 * @param {Box} box
 * @param {number} gain Pixels per SI unit.
 * @param {Float32Array} low
 * @param {Float32Array} high
 */
function paintLine(pen, box, gain, low, high) {
  const zero = box.y + box.height / 2;
  const half = box.width / low.length / 2;
  let previous = NaN;
  pen.beginPath();
  for (let bucket = 0; bucket < low.length; bucket++) {
    if (low[bucket] === Infinity) continue;
    const x = box.x + (box.width * (bucket + 0.5)) / low.length;
    const bottom = zero + gain * low[bucket];
    const top = zero + gain * high[bucket];
    const middle = (bottom + top) / 2;
    if (!Number.isNaN(middle)) {
      const thin = bottom - top < 1.5;
      const rising = middle < previous;
      const entry = thin ? middle : rising ? bottom : top;
      if (Number.isNaN(previous)) pen.moveTo(x - half, entry);
      pen.lineTo(thin ? x : x - 0.8 * half, entry);
      if (!thin) pen.lineTo(x + 0.8 * half, rising ? top : bottom);
    }
    previous = middle;
  }
  pen.stroke();
}

/**
 * @param {import("./drawing.js").Pen} pen
 * @param {Box} box
 * @param {Scale} scale
 */
function paintValueAxis(pen, box, { limit, unit }) {
  for (const level of [1, 0, -1]) {
    const y = Math.round(box.y + (box.height * (1 - level)) / 2);
    pen.fillStyle = colour(level ? "grid" : "line");
    pen.fillRect(box.x, y, box.width, 1);
    label(pen, number(level * limit, level && limit % 1 ? 1 : 0, unit), box.x - 6, y, "right");
  }
}

/**
 * @param {import("./drawing.js").Pen} pen
 * @param {Box} box
 * @param {Scene} scene
 * @param {(time: number) => number} xOf
 */
function paintTimeAxis(pen, box, { time, windowS }, xOf) {
  const step = [1, 2, 5, 10].find((seconds) => (seconds / windowS) * box.width > 60) ?? 15;
  for (let tick = Math.max(Math.ceil((time - windowS) / step), 0) * step; tick <= time; tick += step) {
    const x = Math.round(xOf(tick));
    pen.fillStyle = colour("grid");
    pen.fillRect(x, box.y, 1, box.height);
    if (x > box.x + 8 && x < box.x + box.width - 14) label(pen, `${tick} s`, x, box.y + box.height + 12);
  }
}

/**
 * @param {import("./drawing.js").Pen} pen
 * @param {Box} box
 * @param {Scene} scene
 * @param {(time: number) => number} xOf
 */
function paintOverlays(pen, box, { time, windowS, gaps, marks, bands = [] }, xOf) {
  for (const band of bands) {
    pen.fillStyle = colour(band.colour);
    pen.fillRect(xOf(band.from_s), box.y + box.height, Math.max(xOf(band.to_s) - xOf(band.from_s) - 1, 0), 4);
  }
  for (const gap of gaps) {
    const [x, width] = [xOf(gap.from_s), xOf(gap.to_s) - xOf(gap.from_s)];
    pen.fillStyle = colour("warn-soft");
    pen.fillRect(x, box.y, width, box.height);
    if (width > 50) label(pen, "No data", x + width / 2, box.y + box.height / 2, "center", "warn");
  }
  for (const mark of marks) {
    if (mark.time_s <= time - windowS || mark.time_s > time) continue;
    const x = Math.round(xOf(mark.time_s));
    const early = x < box.x + box.width / 2;
    pen.fillStyle = colour("ink");
    pen.fillRect(x, box.y, 1, box.height);
    label(pen, mark.label, x + (early ? 4 : -4), box.y + 6, early ? "left" : "right", "ink");
  }
}
