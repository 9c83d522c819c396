/** What the cursor drives: the readings, the figure and the footprints. */

import { FIGURE_CHANNELS, Figure } from "../draw/figure.js";
import { FOOTPRINT_CHANNELS, FOOTPRINT_HISTORY_S, Footprints } from "../draw/footprints.js";
import { fetchRobot } from "../draw/skeleton.js";
import { api } from "../lib/api.js";
import { coalesced } from "../lib/coalesced.js";
import { find } from "../lib/dom.js";
import { Samples } from "../lib/samples.js";
import { ROUNDING_S } from "./catalogue.js";
import { showReadings } from "./headings.js";

const TRAIL_STEP_S = 0.02;

/** @param {import("./view.js").View} view */
export async function showMoment(view) {
  const { catalogue } = view;
  const { path, names, step_s, hasRobot } = catalogue;
  const robot = hasRobot && names.includes("stance") ? await fetchRobot(path) : null;
  const pictures = robot && { figure: new Figure(find("#figure"), robot), footprints: new Footprints(find("#footprints"), robot) };
  const [ofFigure, ofFootprints] = [FIGURE_CHANNELS, FOOTPRINT_CHANNELS].map((pattern) => names.filter((name) => robot && pattern.test(name)));
  /** An older sample lies before a hole, and says nothing of this moment. */
  const oldest_s = Math.min(Math.max(5 * step_s, 0.02), FOOTPRINT_HISTORY_S);

  const show = coalesced(async () => {
    const end_s = view.cursor + ROUNDING_S;
    const channel = [...new Set([...view.plots.flat(), ...ofFigure])];
    const [now, past] = await Promise.all([
      api.get(`${path}/samples`, { channel, start_s: end_s - oldest_s, end_s, every_s: 2 * oldest_s }),
      pictures && api.get(`${path}/samples`, { channel: ofFootprints, start_s: end_s - FOOTPRINT_HISTORY_S, end_s, every_s: TRAIL_STEP_S }),
    ]);
    showReadings(catalogue, now.values);
    const samples = Samples.from(now.time_s, now.values);
    pictures?.figure.draw(samples, end_s);
    pictures?.footprints.draw(past && samples.length ? Samples.from(past.time_s, past.values) : samples, end_s);
  });
  view.on(["cursor", "plots"], show);
  show();
}
