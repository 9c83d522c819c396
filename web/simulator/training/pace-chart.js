/** The pace that the patient wants and the one that is granted, inside the band that balance allows. */

import { Drawing } from "../../draw/drawing.js";
import { Envelope } from "../../draw/envelope.js";
import { bucketsIn, overlays, plotArea, timeAxis, timeScale } from "../../draw/strip.js";
import { legend } from "../../lib/components.js";
import { number } from "../../lib/format.js";
import { colour } from "../../lib/theme.js";

export const PACE_CHANNELS = /^pace\./;

const TOP_PACE = 2;

export const paceLegend = () =>
  legend([
    { label: "Granted", colour: "series-1" },
    { label: "Wanted", colour: "ink", dashed: true },
    { label: "Feasible", colour: "line", block: true },
    { label: "Safety filter stepped in", colour: "warn", block: true },
  ]);

export class PaceChart {
  /** @type {import("../../draw/strip.js").Scene | null} */
  #scene = null;
  #envelopes = Object.fromEntries(["wanted", "granted", "slowest", "fastest", "override"].map((name) => [name, new Envelope({ channel: `pace.${name}` })]));
  #drawing = new Drawing("Wanted and granted pace, inside the feasible band, against time", (sketch) => this.#compose(sketch));
  element = this.#drawing.element;

  /** @param {import("../../draw/strip.js").Scene} scene */
  draw(scene) {
    this.#scene = scene;
    for (const envelope of Object.values(this.#envelopes)) envelope.update(scene.samples, scene.time, scene.windowS, bucketsIn(this.#drawing));
    this.#drawing.repaint();
  }

  /** @param {import("../../draw/drawing.js").Sketch} sketch */
  #compose(sketch) {
    const [scene, box] = [this.#scene, plotArea(sketch)];
    if (!scene || !Number.isFinite(scene.time)) return;
    const { wanted, granted, slowest, fastest, override } = this.#envelopes;
    const step = box.width / granted.low.length;
    const yOf = (/** @type {number} */ pace) => box.y + box.height * (1 - Math.min(pace / TOP_PACE, 1));
    const xOf = timeScale(box, scene);
    timeAxis(sketch, box, scene, xOf);
    slowest.low.forEach((low, bucket) => {
      const [x, high] = [Math.round(box.x + step * bucket), yOf(fastest.high[bucket])];
      const width = Math.round(box.x + step * (bucket + 1)) - x;
      if (Number.isFinite(low)) sketch.box(x, high, width, yOf(low) - high, colour("line"));
      if (Number.isFinite(override.high[bucket]) && override.high[bucket] > 0) sketch.box(x, box.y + box.height, width, 4, colour("warn"));
    });
    for (const pace of [0, 1, TOP_PACE]) {
      sketch.box(box.x, Math.round(yOf(pace)), box.width, 1, colour(pace === 1 ? "line-strong" : "grid"));
      sketch.text(number(pace, 0, "%", 100), box.x - 6, yOf(pace), { align: "right" });
    }
    const line = (/** @type {Envelope} */ { low, high }) =>
      Array.from(low, (least, bucket) => [box.x + step * (bucket + 0.5), Number.isFinite(least) ? yOf((least + high[bucket]) / 2) : NaN]);
    sketch.path(line(granted), { stroke: colour("series-1"), width: 2.5 });
    sketch.path(line(wanted), { stroke: colour("ink"), width: 1, dash: [4, 3] });
    overlays(sketch, box, scene, xOf);
  }
}
