/** The requests that take more than one tap. */
import { api } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { ask } from "../lib/forms.js";
import { stoolHeight } from "../lib/motions.js";
import { hasWork, reportsOf } from "../sessions/live/reports.js";
import { routineField } from "./fields.js";

/** @import { SessionStream } from "../sessions/live/stream.js" */

/** @param {SessionStream} stream */
const stool = (stream) => stoolHeight(reportsOf(stream).motions?.seat_height);

/** @param {SessionStream} stream */
export function askToSit(stream) {
  const body = [el("p", {}, "Set it to ", el("strong", {}, stool(stream)), ", and hold it right behind the robot, with its brakes on.")];
  function action() {
    // Behind other motions, the robot would sit down somewhere else.
    const report = reportsOf(stream).motions;
    if (report && hasWork(report)) throw new Error("The robot has meanwhile been given other motions. Wait until it stands still.");
    return api.post(`${stream.path}/motions`, { routine: "sit-down" });
  }
  return ask({ title: "Is the stool behind the robot?", body, confirm: "Yes, sit down", cancel: "Not yet", action });
}

/** The routine that the session was started with is offered again. @param {SessionStream} stream */
export function askForRoutine(stream) {
  const note = el(
    "p",
    { class: "muted" },
    `It follows what the robot has left to do. Before each sit-down, have the stool behind the robot, at ${stool(stream)}.`,
  );
  const body = [routineField("Motions", String(stream.session.options.routine ?? ""), true), note];
  return ask({
    title: "Do a routine",
    body,
    confirm: "Start the routine",
    action: (values) => api.post(`${stream.path}/motions`, { routine: values.get("routine") }),
  });
}

/** @param {SessionStream} stream */
export function askForMode(stream) {
  const mode = reportsOf(stream).training?.mode === "active" ? "passive" : "active";
  const meaning = mode === "active" ? "The patient sets the pace of each step forward." : "The robot sets the pace, and does all the work.";
  const body = [el("p", {}, meaning), el("p", { class: "muted" }, "It counts from the next Forward or Resume. The robot always leads the other motions.")];
  return ask({ title: `Change to the ${mode} mode?`, body, confirm: `Change to ${mode}`, action: () => api.post(`${stream.path}/mode`, { mode }) });
}
