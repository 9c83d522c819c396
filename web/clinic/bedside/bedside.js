/** The physiotherapist's view of a running or replayed session. */

import { FOOTPRINT_CHANNELS, Footprints } from "../../draw/footprints.js";
import { stances } from "../../draw/stances.js";
import { empty } from "../../lib/components.js";
import { find, setText } from "../../lib/dom.js";
import { words } from "../../lib/format.js";
import { isEngineer, mountPanels } from "../../lib/page.js";
import { watch } from "../../sessions/live/watch.js";
import { hasEnded } from "../../sessions/session.js";
import { showAlerts } from "./alerts.js";
import { showMarks } from "./marks.js";
import { showTotals } from "./totals.js";

/** Where no controller says so, the robot is walking if its weight changed feet within this time. */
const SLOWEST_STEP_S = 3;

/** @type {Record<string, string>} */
const IN_FAULT = { stopping: "Stopping", halted: "Halted", refused: "Halted", fallen: "Fall" };

const stream = watch((robot) => {
  if (!robot) {
    find("#footprints").append(empty("No footprints", "This log holds IMUs alone. Their tilt is on the Signals tab."));
    return showActivity;
  }
  const footprints = new Footprints(find("#footprints"), robot, { trails: false });
  return (withNumbers) => {
    footprints.draw(stream.samples, stream.time);
    if (withNumbers) showActivity();
  };
});
const setInTouch = showAlerts(stream);
let stale = false;
/** Of the robot's latest safe stop. */
let stage = "";

function activity() {
  const { session, samples, playback, time } = stream;
  const over = hasEnded(session) && (!playback || (!playback.playing && playback.time_s >= playback.end_s));
  if (over) return ["fall", "halted"].includes(session.outcome ?? "") ? words(session.outcome ?? "") : words(session.state);
  if (stale) return "No data";
  if (!samples.length) return stream.mode === "replay" ? "Replay" : "Starting";
  if (stage in IN_FAULT) return IN_FAULT[stage];
  const recent = stances(samples, time, SLOWEST_STEP_S);
  if (!recent.length) return "No data";
  const walking = samples.columns.has("plan.walking") ? samples.value("plan.walking", samples.length - 1) > 0 : recent.length > 1;
  return walking ? "Walking" : "Standing";
}

function showActivity() {
  const element = find("#activity");
  element.dataset.activity = activity();
  setText(element, element.dataset.activity);
  find("#record").hidden = !hasEnded(stream.session) || !stream.session.patient || isEngineer;
}

/** @type {WakeLockSentinel | undefined} */
let awake;

/** Nobody touches the tablet during a walk, so it would lock. Browsers allow this over HTTPS only, and may refuse. */
async function keepScreenOn() {
  await awake?.release();
  if (stream.mode === "live") awake = await navigator.wakeLock?.request("screen").catch(() => undefined);
}

stream.on("hello", keepScreenOn);
stream.on("feed", (label) => {
  stale = label === "STALE";
  setInTouch(!stale);
  showActivity();
});
stream.on("state", showActivity);
stream.on("safety", (latest) => {
  stage = latest ?? "";
  showActivity();
});
stream.want(FOOTPRINT_CHANNELS);
stream.want(/^plan\.walking$/);
showMarks(stream);
showTotals(stream);
await mountPanels("bedside", { stream });
stream.start();
