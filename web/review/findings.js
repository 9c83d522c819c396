/** What lies on a session's timeline: its activities and steps, and marks for its alerts, notes, tuning changes and other events. */
import { api } from "../lib/api.js";
import { number, words } from "../lib/format.js";
import { failureLabel, failuresIn, isToldAlready } from "../lib/health.js";
import { MAY_BE_FALSE } from "../record/doubts.js";

/** @typedef {"alert" | "note" | "tuning" | "event"} Kind */
/** @typedef {{ kind: Kind, time_s: number | null, end_s?: number | null, text: string, by?: string, note?: Api.NoteView }} Mark */

/** @type {Record<string, (data: any) => string>} */
const SENTENCES = {
  push: ({ force_n, duration_s }) => `Pushed with ${number(Math.hypot(...force_n), 0, "N")} for ${number(duration_s, 2, "s")}.`,
  tuning_applied: ({ version }) => `Version ${version} took effect.`,
  tuning_reverted: ({ version, good_version, reason }) => `Version ${version} was reverted to version ${good_version}. ${reason ?? ""}`,
  tuning_rehearsed: ({ version, passed }) => `Version ${version} ${passed ? "passed" : "failed"} its rehearsal before the walk.`,
  tuning_refused: ({ version, detail }) => `Version ${version} was refused. ${detail}`,
  controller: ({ controller }) => `The ${controller} controller took over.`,
  assistance: ({ left, right }) => `Assistance set to ${number(left, 1, "N·m")} on the left and ${number(right, 1, "N·m")} on the right.`,
  link_lost: () => "The robot's samples stopped coming.",
  link_restored: () => "The robot's samples came again, with those that it had kept.",
  log_fault: ({ what, detail }) => what ?? detail,
  sensor_fault: ({ what, remedy }) => `${what} ${remedy}`,
  sensor_health: ({ what }) => what,
  safe_stop: ({ what }) => what,
  fault_staged: ({ fault }) => `A fault was staged: ${fault}.`,
  faults_mended: () => "The staged faults were mended.",
  analyser_fault: ({ analyser, detail }) => `The analysis (${analyser}) stopped here. ${detail}`,
  command_refused: ({ detail }) => `A command was not carried out. ${detail}`,
};

/** @type {(event: Api.EventView) => Mark} */
const eventMark = ({ kind, time_s, data }) => ({
  kind: /^(tuning_|controller$|assistance$)/.test(kind) ? "tuning" : "event",
  time_s,
  text: SENTENCES[kind]?.(data) ?? `${words(kind)}. ${data.detail ?? ""}`,
});

/** @type {(alert: Api.AlertView, failures: import("../lib/health.js").Failure[]) => Mark} */
function alertMark({ time_s, message, doubt, acknowledged_by }, failures) {
  const failure = failures.find((each) => each.time_s === time_s && each.what === message);
  const text = failure ? `${message}\n${failureLabel(failure)}` : doubt ? `${message} ${MAY_BE_FALSE}` : message;
  return { kind: "alert", time_s, text, by: acknowledged_by ? `Acknowledged by ${acknowledged_by}` : "Not acknowledged" };
}

/** @type {(note: Api.NoteView) => Mark} */
function noteMark(note) {
  const text = note.text === null ? "A clinical note, which engineers do not see." : note.text || "Marked.";
  return { kind: "note", time_s: note.time_s, end_s: note.end_s, text, by: note.author, note };
}

/** When a step begins: at the contact before, or else as its foot lifts. @param {Api.Step} step */
export const startOf = (step) => (step.step_time_s === null ? (step.lift_off_time_s ?? step.contact_time_s) : step.contact_time_s - step.step_time_s);

export class Findings {
  /** @type {Api.Step[]} */
  steps = [];
  /** @type {Api.Activity[]} */
  activities = [];
  /** @type {import("../lib/health.js").Failure[]} */
  failures = [];
  /** In order of time. @type {Mark[]} */
  marks = [];
  /** @type {Mark[]} */
  #recorded = [];
  #notes = "";
  #changes = new EventTarget();

  /** @param {Api.SessionPath} path */
  constructor(path) {
    this.path = path;
  }

  /** @param {() => unknown} listener */
  onChange(listener) {
    this.#changes.addEventListener("change", () => listener());
  }

  async load() {
    const { path } = this;
    const [steps, activities, alerts, events, notes] = await Promise.all([
      api.get(`${path}/stored-steps`, {}, { slow: true }),
      api.get(`${path}/activities`, {}, { slow: true }),
      api.get(`${path}/alerts`, undefined, { slow: true }),
      api.get(`${path}/timeline`, undefined, { slow: true }),
      api.get(`${path}/notes`, undefined, { slow: true }),
    ]);
    this.steps = steps.sort((a, b) => a.number - b.number);
    this.activities = activities;
    this.failures = failuresIn(events);
    /** @type {(event: Api.EventView) => boolean} */
    const isAlerted = ({ time_s, data }) => alerts.some((alert) => alert.time_s === time_s && alert.message === data.what);
    const others = events.filter((event) => !isAlerted(event) && !isToldAlready(event, this.failures));
    this.#recorded = [...alerts.map((alert) => alertMark(alert, this.failures)), ...others.map(eventMark)];
    this.#merge(notes);
  }

  async loadNotes() {
    const notes = await api.get(`${this.path}/notes`);
    if (JSON.stringify(notes) !== this.#notes) this.#merge(notes);
  }

  /** @param {Api.NoteView[]} notes */
  #merge(notes) {
    this.#notes = JSON.stringify(notes);
    this.marks = [...this.#recorded, ...notes.map(noteMark)].sort((a, b) => (a.time_s ?? -1e300) - (b.time_s ?? -1e300));
    this.#changes.dispatchEvent(new Event("change"));
  }
}
