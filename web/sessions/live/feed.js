/** The label that says what the page is showing, and the warning when that is old. */
import { find } from "../../lib/dom.js";
import { howOld, showStale } from "../../lib/stale.js";
import { hasEnded } from "../session.js";

/** With the check's period, the page owns up well within a second. */
const STALE_S = 0.7;
const CHECK_MS = 100;

/**
 * @param {import("./stream.js").SessionStream} stream
 * @returns {[label: string, warning?: string]}
 */
function describe(stream) {
  const { mode, session } = stream;
  if (stream.failure) return ["STALE", stream.failure];
  if (mode === null) return stream.lost ? ["STALE", "No connection to the server. Trying again…"] : ["CONNECTING"];
  if (stream.lost || stream.silenceS > STALE_S) {
    const age = howOld(mode === "live" ? stream.ageS : stream.silenceS);
    return ["STALE", `No connection. ${age} Reconnecting…`];
  }
  if (mode === "replay") return ["REPLAY"];
  if (hasEnded(session)) return ["ENDED"];
  if (session.source === "log") return ["PROCESSING"];
  if (mode === "waiting") return ["STARTING"];
  if (stream.ageS > STALE_S) {
    const cause = stream.delayS > STALE_S / 2 ? "The connection is slow" : "No new data";
    return session.progress ? ["SAVING"] : ["STALE", `${cause}. ${howOld(stream.ageS)}`];
  }
  if (session.source === "session") return ["REPLAY"];
  return [session.simulated ? "SIMULATED" : "LIVE"];
}

/** @param {import("./stream.js").SessionStream} stream */
export function showFeed(stream) {
  const [main, feed, simulated] = ["main", "#feed", "#simulated"].map((selector) => find(selector));
  const update = () => {
    const [label, warning = ""] = describe(stream);
    showStale("stream", warning);
    if (feed.dataset.feed === label) return;
    feed.textContent = feed.dataset.feed = main.dataset.feed = label;
    simulated.hidden = !stream.session.simulated || label === "SIMULATED";
    stream.emit("feed", label);
  };
  setInterval(update, CHECK_MS);
  document.addEventListener("visibilitychange", update);
  stream.on("hello", update);
}
