/** A canvas that stays sharp, and is drawn again when its size or the theme changes. painter.js fills its pixels. */
import { el } from "../lib/dom.js";
import { showError } from "../lib/notify.js";
import { colour, FONT, onThemeChange } from "../lib/theme.js";

/** Finer than this costs more than the eye gains. */
const MAX_PIXEL_RATIO = 2;

const painter = new Worker(new URL("./painter.js", import.meta.url), { type: "module" });
painter.addEventListener("error", () => showError("The charts have stopped. Reload the page."));
/** @type {import("./painter.js").Picture[]} */
const unsent = [];
let drawings = 0;

/** The shapes of one picture, back to front, in CSS pixels. */
export class Sketch {
  /** @type {import("./painter.js").Shape[]} */
  shapes = [];

  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.width = width;
    this.height = height;
  }

  /**
   * @param {number[][] | Float32Array} points As [x, y] pairs, or flat. A NaN breaks the line.
   * @param {import("./painter.js").PathStyle} style
   */
  path(points, style) {
    this.shapes.push({ kind: "path", points: Array.isArray(points) ? flatten(points) : points, ...style });
  }

  /** @type {(x: number, y: number, width: number, height: number, fill: string) => void} */
  box = (x, y, width, height, fill) => void this.shapes.push({ kind: "box", x, y, width, height, fill });

  /** @type {(point: number[], radius: number, fill: string) => void} */
  dot = ([x, y], radius, fill) => void this.shapes.push({ kind: "dot", x, y, radius, fill });

  /**
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {{ align?: CanvasTextAlign, fill?: string, size?: string }} [style] `size` is a weight and size: "600 14px".
   */
  text(text, x, y, { align = "center", fill = colour("muted"), size = "11px" } = {}) {
    this.shapes.push({ kind: "text", text, x, y, align, fill, font: `${size} ${FONT}` });
  }

  /**
   * A bar of known length, in a drawing that has no axes.
   * @param {number} x Its left end.
   * @param {number} y
   * @param {number} pixelsPerMetre
   */
  scaleBar(x, y, pixelsPerMetre) {
    const length = 0.2 * pixelsPerMetre;
    this.box(Math.round(x), Math.round(y), length, 2, colour("muted"));
    this.text("200 mm", x + length + 6, y + 1, { align: "left" });
  }
}

/** Many times quicker than `flat`. @param {number[][]} points */
function flatten(points) {
  const flat = new Float32Array(2 * points.length);
  for (let index = 0; index < points.length; index++) {
    flat[2 * index] = points[index][0];
    flat[2 * index + 1] = points[index][1];
  }
  return flat;
}

export class Drawing {
  width = 0;
  height = 0;
  #id = drawings++;
  #compose;

  /**
   * @param {string} description What it shows, for those who cannot see it.
   * @param {(sketch: Sketch) => void} compose
   */
  constructor(description, compose) {
    this.#compose = compose;
    const canvas = el("canvas", { role: "img", "aria-label": description });
    this.element = el("div", { class: "drawing" }, canvas);
    const offscreen = canvas.transferControlToOffscreen();
    painter.postMessage({ id: this.#id, canvas: offscreen }, [offscreen]);
    new ResizeObserver(([{ contentRect }]) => {
      // A drawing that is only hidden keeps its picture; one that has left the page gives its pixels back.
      if (this.element.isConnected && !(contentRect.width && contentRect.height)) return;
      [this.width, this.height] = [contentRect.width, contentRect.height];
      this.repaint();
    }).observe(this.element);
    onThemeChange(() => this.repaint());
  }

  repaint() {
    const { width, height } = this;
    const sketch = new Sketch(width, height);
    if (width && height) this.#compose(sketch);
    const ratio = Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
    // The drawings of one update travel together, so that they appear together.
    if (!unsent.length) queueMicrotask(() => painter.postMessage({ pictures: unsent.splice(0) }));
    unsent.push({ id: this.#id, width, height, ratio, background: colour("surface"), shapes: sketch.shapes });
  }
}
