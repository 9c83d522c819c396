/** A session to the millisecond: linked plots with one cursor, its steps and events, and analyses of the range shown. */
import { api } from "../lib/api.js";
import { empty } from "../lib/components.js";
import { fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { messageOf, showError } from "../lib/notify.js";
import { mountPanels, page } from "../lib/page.js";
import { doubtsOfChannels, showDoubts } from "../record/doubts.js";
import { hasEnded } from "../sessions/session.js";
import { Catalogue } from "./catalogue.js";
import { showControls } from "./controls.js";
import { showEvents } from "./events.js";
import { listenForGestures } from "./gestures.js";
import { showHeadings } from "./headings.js";
import { showSharing } from "./sharing.js";
import { showSteps } from "./step-table.js";
import { showTimeline } from "./timeline.js";
import { View } from "./view.js";

/** @param {Catalogue} catalogue */
async function open(catalogue) {
  const view = new View(catalogue);
  find("#view").hidden = find("#sharing").hidden = false;
  find("#figure").hidden = find("#footprints").hidden = !catalogue.hasRobot || !catalogue.channels.has("stance");
  const spoilt = doubtsOfChannels(catalogue.spoilt);
  showDoubts(spoilt, page.params.session_id);
  showHeadings(view);
  const drawn = showTimeline(view, view.findings.load().catch(showError));
  showControls(view);
  listenForGestures(view);
  showSteps(view);
  showEvents(view);
  showSharing(view);
  find("#reload").addEventListener("click", () => location.assign(view.link));
  await drawn;
  // The server's first read of a long recording is slow, and a zoom would wait for it. Later reads report any fault.
  api.get(`${catalogue.path}/samples`, { channel: ["time"], start_s: view.cursor, end_s: view.cursor }).catch(() => {});
  // The plots are painted before the rest is even loaded.
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  await Promise.all([
    import("./moment.js").then(({ showMoment }) => showMoment(view)),
    import("./analyses.js").then(({ showAnalyses }) => showAnalyses(view)),
    api.get(`${catalogue.path}/metrics`, {}, { slow: true }).then(({ doubts }) => showDoubts([...spoilt, ...doubts], page.params.session_id)),
    mountPanels("review", { view, path: catalogue.path }),
    follow({ tables: ["notes"], refresh: () => view.findings.loadNotes() }),
  ]).catch(showError);
}

/** @param {string} reason */
function refuse(reason) {
  fill(find("#unavailable"), empty("Nothing to review", reason));
  find("#unavailable").hidden = false;
}

try {
  const [catalogue, { session }] = await Promise.all([Catalogue.load(page.params.session_id), import("../sessions/header.js")]);
  find("#running").hidden = hasEnded(session) || !catalogue.names.length;
  if (!catalogue.names.length) refuse(hasEnded(session) ? "This session has no samples." : "This session has no samples yet. Reload in a moment.");
  else await open(catalogue);
} catch (error) {
  if (document.getElementById("unavailable")) refuse(messageOf(error));
}
