/** The physiotherapist's view of a running or replayed session. */

import { FOOTPRINT_CHANNELS, Footprints } from "../../draw/footprints.js";
import { empty } from "../../lib/components.js";
import { find } from "../../lib/dom.js";
import { isEngineer, mountPanels } from "../../lib/page.js";
import { watch } from "../../sessions/live/watch.js";
import { hasEnded } from "../../sessions/session.js";
import { showActivity } from "./activity.js";
import { showAlerts } from "./alerts.js";
import { keepStopsInReach } from "./in-reach.js";
import { showMarks } from "./marks.js";
import { showPrecautions } from "./precautions.js";
import { showTotals } from "./totals.js";

const stream = watch((robot) => {
  if (!robot) {
    find("#footprints").append(empty("No footprints", "This log holds IMUs alone. Their tilt is on the Signals tab."));
    return updateActivity;
  }
  const footprints = new Footprints(find("#footprints"), robot, { trails: false });
  return (withNumbers) => {
    footprints.draw(stream.samples, stream.time);
    if (withNumbers) updateActivity();
  };
});
const setInTouch = showAlerts(stream);
const updateActivity = showActivity(stream);

/** @type {WakeLockSentinel | undefined} */
let awake;

/** Nobody touches the tablet during a walk, so it would lock. Browsers allow this over HTTPS only, and may refuse. */
async function keepScreenOn() {
  await awake?.release();
  if (stream.mode === "live") awake = await navigator.wakeLock?.request("screen").catch(() => undefined);
}

stream.on("hello", keepScreenOn);
stream.on("feed", (label) => setInTouch(label !== "STALE"));
stream.on(["hello", "state"], () => (find("#record").hidden = !hasEnded(stream.session) || !stream.session.patient || isEngineer));
stream.want(FOOTPRINT_CHANNELS);
showPrecautions(stream.session);
keepStopsInReach();
showMarks(stream);
showTotals(stream);
await Promise.all(["bedside", "bedside-care", "bedside-controls", "bedside-bar"].map((slot) => mountPanels(slot, { stream })));
stream.start();
