/** A canvas that stays sharp, and paints itself again when its size or the theme changes. */
import { el } from "../lib/dom.js";
import { FONT, colour, onThemeChange } from "../lib/theme.js";

/** Finer than this costs more than the eye gains. */
const MAX_PIXEL_RATIO = 2;

/** @typedef {CanvasRenderingContext2D} Pen */

export class Drawing {
  #canvas;
  #paint;
  #width = 0;
  #height = 0;

  /**
   * @param {string} description What it shows, for those who cannot see it.
   * @param {(pen: Pen, width: number, height: number) => void} paint Works in CSS pixels.
   */
  constructor(description, paint) {
    this.#paint = paint;
    this.#canvas = el("canvas", { role: "img", "aria-label": description });
    this.element = el("div", { class: "drawing" }, this.#canvas);
    new ResizeObserver(([{ contentRect }]) => {
      [this.#width, this.#height] = [contentRect.width, contentRect.height];
      this.repaint();
    }).observe(this.element);
    onThemeChange(() => this.repaint());
  }

  repaint() {
    const pen = this.#canvas.getContext("2d", { alpha: false });
    if (!pen || !this.#width || !this.#height) return;
    const ratio = Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
    const [width, height] = [Math.round(this.#width * ratio), Math.round(this.#height * ratio)];
    if (this.#canvas.width !== width || this.#canvas.height !== height) Object.assign(this.#canvas, { width, height });
    if (!pen.font.startsWith("11px")) pen.font = `11px ${FONT}`;
    pen.fillStyle = colour("surface");
    pen.fillRect(0, 0, width, height);
    pen.save();
    pen.scale(ratio, ratio);
    pen.textBaseline = "middle";
    this.#paint(pen, this.#width, this.#height);
    pen.restore();
  }
}

/**
 * @param {Pen} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {CanvasTextAlign} [align]
 * @param {import("../lib/theme.js").Colour} [ink]
 */
export function label(pen, text, x, y, align = "center", ink = "muted") {
  pen.textAlign = align;
  pen.fillStyle = colour(ink);
  pen.fillText(text, x, y);
}

/**
 * Begin a path through points.
 * @param {Pen} pen
 * @param {number[][]} points
 */
export function trace(pen, points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
}

/**
 * A bar of known length, in a drawing that has no axes.
 * @param {Pen} pen
 * @param {number} x Its left end.
 * @param {number} y
 * @param {number} pixelsPerMetre
 */
export function scaleBar(pen, x, y, pixelsPerMetre) {
  const length = 0.2 * pixelsPerMetre;
  pen.fillStyle = colour("muted");
  pen.fillRect(Math.round(x), Math.round(y), length, 2);
  label(pen, "200 mm", x + length + 6, y + 1, "left");
}
