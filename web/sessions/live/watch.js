/** What the pages built on watch.html share: the stream, its label, replay, progress and ending the session. */

import { fetchRobot } from "../../draw/skeleton.js";
import { api } from "../../lib/api.js";
import { oncePerFrame } from "../../lib/coalesced.js";
import { el, find, setProgress, setText } from "../../lib/dom.js";
import { clock } from "../../lib/format.js";
import { ask } from "../../lib/forms.js";
import { showError } from "../../lib/notify.js";
import { session, showState } from "../header.js";
import { hasEnded } from "../session.js";
import { showFeed } from "./feed.js";
import { showReplayControls } from "./replay.js";
import { reportsOf } from "./reports.js";
import { SessionStream } from "./stream.js";

/** Numbers that change faster cannot be read. */
const NUMBERS_MS = 330;

/** What happens before a session ends, by its source. @type {Record<string, string>} */
const FIRST = { simulator: "The simulated patient finishes the step and stands. ", device: "The robot has 30 s to send its last samples. " };
const STEERED_FIRST = "The robot comes to rest, and drops what it had left to do. ";
const LEFT_STANDING =
  "The patient began seated, and is now standing. Ending the session does not sit them down. To do that first, choose Keep going, then Sit down.";

/** A panel of the live pages' slots. @typedef {(element: HTMLElement, context: { stream: SessionStream }) => void} WatchPanel */

/** @param {Api.SessionView} current */
function showOutcome({ outcome, state, message, warning, duration_s }) {
  const kept = duration_s ? `The first ${clock(duration_s)} is kept.` : "Nothing was recorded.";
  const notice = find("#outcome");
  const broken = state === "interrupted" || outcome === "error";
  notice.className = `notice ${outcome === "fall" || outcome === "error" ? "bad" : "warn"}`;
  if (outcome === "fall") setText(notice, message ?? "The session ended in a fall.");
  else if (outcome === "halted") setText(notice, message ?? "");
  else setText(notice, broken ? `${message ?? "The session was interrupted."} ${kept}` : (warning ?? ""));
}

/** @param {Api.SessionView["progress"]} progress */
function showProgress(progress) {
  find("#progress").hidden = !progress;
  if (!progress) return;
  setText(find("#progress span"), `${progress.stage}…`);
  setProgress(find("#progress progress", HTMLProgressElement), progress.fraction);
}

/** @param {SessionStream} stream */
function confirmEnd(stream) {
  const { id, source, takes_requests } = stream.session;
  const waiting = el("p", { class: "notice warn", role: "status" });
  const onWait = () => setText(waiting, "The server does not answer. The session ends as soon as it does, unless you choose to keep going.");
  const action = () => api.post(`/api/sessions/${id}/stop`, undefined, { onWait });
  if (source === "log") {
    const body = [el("p", {}, "The part of the log that has been processed is kept."), waiting];
    return ask({ title: "Cancel this import?", body, cancel: "Keep going", confirm: "Cancel import", action });
  }
  const isUp = reportsOf(stream).leftStanding;
  const first = (takes_requests ? STEERED_FIRST : FIRST[source]) ?? "";
  const body = [
    isUp && el("p", { class: "notice warn" }, LEFT_STANDING),
    el("p", {}, `${first}The recording is kept, and can be replayed.`),
    el("p", { class: "muted" }, "This does not stop a real exoskeleton in an emergency. Use the device's own controls for that."),
    waiting,
  ];
  return ask({ title: "End this session?", body, cancel: "Keep going", confirm: isUp ? "End session standing" : "End session", danger: isUp, action });
}

/**
 * Follow the page's session. Ask the stream for channels and mount panels, then call its `start`.
 * @param {(robot: import("../../draw/skeleton.js").Robot | null, stream: SessionStream) => (withNumbers: boolean) => void} build
 *   Called once the robot is known, with null for a log of IMUs alone. It returns the function that draws, which
 *   runs at most once a frame, and is told when it is time to write numbers too.
 */
export function watch(build) {
  const stream = new SessionStream(session);
  const end = find("#end", HTMLButtonElement);
  const showPosition = showReplayControls(stream);
  /** @type {(withNumbers: boolean) => void} */
  let draw = () => {};
  let [requested, numbersDue, numbersTimer] = [false, true, 0];

  const drawSoon = oncePerFrame(() => {
    const withNumbers = numbersDue;
    numbersDue = false;
    draw(withNumbers);
    if (withNumbers) showPosition();
  });

  /** The timer also makes sure that the numbers catch up with the last samples before a pause. */
  function redraw() {
    drawSoon();
    if (numbersTimer) return;
    numbersTimer = setTimeout(() => {
      [numbersDue, numbersTimer] = [true, 0];
      drawSoon();
    }, NUMBERS_MS);
  }

  function showSession() {
    const current = stream.session;
    showState({ ...current, age_s: null }); // the stream's label gives the age
    showOutcome(current);
    showProgress(hasEnded(current) ? null : current.progress);
    end.hidden = hasEnded(current);
    end.disabled = current.stopping;
    setText(end, current.stopping ? "Ending…" : current.source === "log" ? "Cancel import…" : "End session…");
  }

  async function loadRobot() {
    if (requested || !stream.available.length) return;
    requested = true;
    const robot = stream.available.includes("stance") ? await fetchRobot(stream.path).catch(showError) : null;
    if (robot === undefined) requested = false;
    else draw = build(robot, stream);
    redraw();
  }

  stream.on(["hello", "state"], showSession);
  stream.on("hello", loadRobot);
  stream.on(["samples", "playback"], redraw);
  stream.on("error", ({ detail }) => showError(detail));
  end.addEventListener("click", () => confirmEnd(stream));
  reportsOf(stream);
  showFeed(stream);
  showSession();
  return stream;
}
