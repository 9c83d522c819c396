/** What the robot reports that it is doing, and has left to do. */
import { stances } from "../../draw/stances.js";
import { find, setText } from "../../lib/dom.js";
import { degrees, number, uncapitalised, words } from "../../lib/format.js";
import { MODES } from "../../lib/health.js";
import { MOTIONS, motionWords, stoolHeight } from "../../lib/motions.js";
import { reportsOf } from "../../sessions/live/reports.js";
import { hasEnded } from "../../sessions/session.js";

/** Where no controller says so, the robot is walking if its weight changed feet within this time. */
const SLOWEST_STEP_S = 3;
/** @type {Record<string, string>} */
const IN_FAULT = { stopping: "Stopping", halted: "Halted", refused: "Halted", fallen: "Fall" };
/** @type {Record<string, string>} */
const BY_MODE = { pausing: "Pausing", paused: "Paused", stopping: "Stopping" };
/** @type {Record<string, string>} */
const BY_MOTION = {
  "stand-up": "Standing up",
  "sit-down": "Sitting down",
  back: "Walking back",
  left: "Stepping left",
  right: "Stepping right",
  turn: "Turning",
  "shift left": "Weight to the left",
  "shift right": "Weight to the right",
};

/**
 * @param {import("../../sessions/live/stream.js").SessionStream} stream
 * @returns {() => void} Brings it up to date.
 */
export function showActivity(stream) {
  const [headline, present, next] = ["#activity", "#present", "#next"].map((selector) => find(selector));
  const reports = reportsOf(stream);
  let [stale, stage] = [false, ""];
  const latest = (/** @type {string} */ channel) => stream.samples.value(channel, stream.samples.length - 1);

  function isOver() {
    const { session, playback } = stream;
    return hasEnded(session) && (!playback || (!playback.playing && playback.time_s >= playback.end_s));
  }

  function activity() {
    const { session, samples, time } = stream;
    if (isOver()) return ["fall", "halted"].includes(session.outcome ?? "") ? words(session.outcome ?? "") : words(session.state);
    if (stale) return "No data";
    if (!samples.length) return stream.mode === "replay" ? "Replay" : "Starting";
    if (stage in IN_FAULT) return IN_FAULT[stage];
    if (samples.columns.has("motion")) return reported(MODES[latest("mode")], MOTIONS[latest("motion")]);
    const recent = stances(samples, time, SLOWEST_STEP_S);
    if (!recent.length) return "No data";
    return (samples.columns.has("plan.walking") ? latest("plan.walking") > 0 : recent.length > 1) ? "Walking" : "Standing";
  }

  /** @type {(mode: string, motion: string) => string} */
  function reported(mode, motion) {
    if (mode === "walking") return BY_MOTION[motion] ?? "Walking";
    if (mode === "moving") return BY_MOTION[motion] ?? "Moving";
    return BY_MODE[mode] ?? (latest("seated") > 0 ? "Seated" : "Standing");
  }

  /** The samples and the report come apart, so an amount is given only if both speak of the same motion. @param {string} motion */
  function remainder(motion) {
    const [kind, left] = [MOTIONS[latest("motion")], Math.abs(latest("motion.left"))];
    if (!motion.startsWith(`${kind} `) || !Number.isFinite(left)) return "";
    return ` · ${kind === "turn" ? degrees(left, 0) : /^(shift|rest)/.test(kind) ? number(Math.ceil(left), 0, "s") : number(left, 1, "m")} to go`;
  }

  function details() {
    const report = reports.motions;
    if (isOver()) return [reports.leftStanding && stream.session.outcome !== "fall" ? "The patient was not sat down again" : ""];
    if (stale || !report) return [];
    if (report.seat_missed && report.seated) return ["It does not sit as it should", `Start again, with the stool at ${stoolHeight(report.seat_height)}`];
    const [first, ...others] = report.motions;
    if (first) return [motionWords(first) + remainder(first), others.length ? `Then ${others.map((each) => uncapitalised(motionWords(each))).join(", ")}` : ""];
    if (report.seat_missed) return ["No seat was felt at the right height", "It stood up again, and dropped its routine"];
    return [stream.session.stopping || stage in IN_FAULT ? "" : "Nothing left to do", report.seated ? `Stool at ${stoolHeight(report.seat_height)}` : ""];
  }

  function show() {
    const [now = "", then = ""] = details();
    headline.dataset.activity = activity();
    setText(headline, headline.dataset.activity);
    setText(present, now);
    setText(next, then);
    present.classList.toggle("amiss", Boolean(isOver() || (reports.motions?.seat_missed && (reports.motions.seated || !reports.motions.motions.length))));
  }

  stream.on("feed", (label) => (stale = label === "STALE"));
  stream.on("safety", (latest) => (stage = latest ?? ""));
  stream.on(["feed", "safety", "state", "reports"], show);
  stream.want(/^(plan\.walking|mode|motion|motion\.left|seated)$/);
  return show;
}
