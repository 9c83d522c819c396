/** The engineer's view of a running or replayed session. */

import { FIGURE_CHANNELS, Figure } from "../../draw/figure.js";
import { FOOTPRINT_CHANNELS, FOOTPRINT_HISTORY_S, Footprints } from "../../draw/footprints.js";
import { api } from "../../lib/api.js";
import { el, find, setText } from "../../lib/dom.js";
import { degrees, mean, number, words } from "../../lib/format.js";
import { mountPanels } from "../../lib/page.js";
import { hasEnded } from "../session.js";
import { showPushControl } from "./push.js";
import { showStagingControls } from "./staging.js";
import { balanceStrips, deformationStrips, STRIP_CHANNELS, tiltStrips, toeStrip } from "./strip-groups.js";
import { watch } from "./watch.js";

/** The kinds of event that are marked on the strips. */
const MARKED = ["push", "fall", "assistance", "sensor_health", "posture"];
const MARKS_KEPT = 200;

const windowChoice = find("#window", HTMLSelectElement);
/** @type {Map<number, { time_s: number, label: string }>} */
const marks = new Map();

/** @param {Api.EventView} event */
function mark({ id, kind, time_s, data }) {
  const label = kind === "sensor_health" ? (data.condition === "sound" ? "Sound" : "Failure") : words(kind);
  if (kind === "posture" && data.number === 1) return;
  if (MARKED.includes(kind) && time_s !== null) marks.set(id, { time_s, label: kind === "posture" ? words(String(data.kind)) : label });
  if (marks.size > MARKS_KEPT) marks.delete(Math.min(...marks.keys()));
}

export const stream = watch((robot, { available }) => {
  find("#view").hidden = find("#settings").hidden = false;
  const groups = robot
    ? [deformationStrips(find("#deformation"), robot), toeStrip(find("#toe"), robot, available), balanceStrips(find("#balance"), available)]
    : [tiltStrips(find("#tilt"), available)];
  const pictures = robot ? [new Figure(find("#figure"), robot), new Footprints(find("#footprints"), robot)] : [];
  if (!robot) stream.want(/^tilt\./);
  return (withNumbers) => {
    const { samples, time, gaps } = stream;
    const scene = { samples, time, gaps, marks: [...marks.values()], windowS: Number(windowChoice.value) };
    for (const draw of groups) draw(scene, withNumbers);
    for (const picture of pictures) picture.draw(samples, time);
  };
});

const runAgain = el("a", { class: "button", hidden: true, href: `/sessions/new?source=session&session_id=${stream.session.id}` }, "Run again…");
find("#actions").append(runAgain);

function showResults() {
  const { duration_s, simulated } = stream.session;
  const scores = /** @type {{ tilt_rmse?: Record<string, number | null>, toe_rmse?: number[], toe_rigid_rmse?: number[] } | null} */ (stream.session.scores);
  runAgain.hidden = !hasEnded(stream.session) || !duration_s;
  const tilts = Object.values(scores?.tilt_rmse ?? {}).filter((value) => value !== null);
  /** @type {(rmse: number[]) => string} */
  const xyz = (rmse) => `${rmse.map((value) => number(value, 1, "", 1000)).join(" / ")} mm`;
  const parts = [
    tilts.length && `tilt ${degrees(mean(tilts), 2)}`,
    scores?.toe_rmse && `toe x / y / z ${xyz(scores.toe_rmse)}`,
    scores?.toe_rigid_rmse && `with encoders only ${xyz(scores.toe_rigid_rmse)}`,
  ].filter(Boolean);
  const truth = simulated ? "the simulator's truth" : "the log's motion capture";
  setText(find("#scores"), parts.length ? `RMS error against ${truth}: ${parts.join("; ")}.` : "");
}

for (const pattern of [STRIP_CHANNELS, FIGURE_CHANNELS, FOOTPRINT_CHANNELS]) stream.want(pattern);
stream.on(["hello", "state"], showResults);
stream.on("event", mark);
windowChoice.addEventListener("change", () => stream.setHistory(Math.max(Number(windowChoice.value), FOOTPRINT_HISTORY_S)));
showPushControl(stream);
showStagingControls(stream);
await mountPanels("signals", { stream });
stream.start();
for (const kind of MARKED) (await api.get(`${stream.path}/events`, { kind })).forEach(mark);
