/** Each leg's assistance: what the core reports of it, and changing it. */
import { api } from "../lib/api.js";
import { el, setText } from "../lib/dom.js";
import { number, words } from "../lib/format.js";
import { ask, field, numberFrom } from "../lib/forms.js";
import { showError } from "../lib/notify.js";
import { page } from "../lib/page.js";

export const SIDES = /** @type {const} */ (["left", "right"]);
export const MODES = { passive: "Passive: the robot leads", active: "Active: the patient leads" };
export const GAITS = { "flat-foot": "Flat feet", "foot-rolling": "Rolling feet" };

/** @typedef {{ left: number, right: number }} Legs */
/** @typedef {{ id: number, kind: string, time_s: number, data: Legs }} Change */
/** @typedef {import("../live/stream.js").SessionStream} SessionStream */

/** @type {(value: number | null | undefined) => string} */
export const torque = (value) => number(value, 0, "N·m");

/** A value that someone set, with its decimal if it has one. @type {(value: number | undefined) => string} */
export const setTorque = (value) => number(value, Number.isInteger(value) ? 0 : 1, "N·m");

/** @type {(stream: SessionStream) => Record<string, any>} */
export const optionsOf = (stream) => /** @type {any} */ (stream.session).options ?? {};

/** @param {Legs} legs */
export function assistanceFields(legs) {
  const input = (/** @type {"left" | "right"} */ side) =>
    el("input", { name: side, value: legs[side], inputmode: "decimal", required: true, autocomplete: "off" });
  return el("div", { class: "fields" }, SIDES.map((side) => field(`${words(side)} leg's assistance (N·m)`, input(side))));
}

/** @param {FormData} values */
export const assistanceFrom = (values) => ({
  left: numberFrom(values, "left", "Left leg"),
  right: numberFrom(values, "right", "Right leg"),
});

/** The core's reports over a session. Nothing here is what a user typed. */
export class AssistanceLog {
  /** @type {Change[]} In time order. The first is the start of the walk. */
  changes = [];

  /**
   * @param {SessionStream} stream
   * @param {() => void} onChange
   */
  constructor(stream, onChange) {
    const take = (/** @type {Change[]} */ events) => {
      const fresh = events.filter(({ id, kind }) => kind === "assistance" && !this.changes.some((known) => known.id === id));
      if (!fresh.length) return;
      this.changes = [...this.changes, ...fresh].sort((a, b) => a.time_s - b.time_s);
      onChange();
    };
    stream.on("event", (event) => take([event]));
    stream.on("hello", () => api.get(`/api/sessions/${stream.session.id}/events`, { kind: "assistance" }).then(take, showError));
  }

  /** @param {number} time */
  at(time) {
    return (this.changes.findLast(({ time_s }) => time_s <= time) ?? this.changes[0])?.data;
  }

  get marks() {
    return this.changes.slice(1).map(({ time_s, data }) => ({ time_s, label: `Assistance ${setTorque(data.left)} left, ${setTorque(data.right)} right` }));
  }
}

/**
 * @param {SessionStream} stream
 * @param {Legs} now
 */
async function askForChange({ session }, now) {
  const { values } = await api.get(`/api/patients/${session.patient?.id}/tuning`);
  const limit = `This patient's tuning allows 0 to ${setTorque(values["training.most_assistance"])}. The change takes about a second.`;
  return ask({
    title: "Change the assistance",
    body: [assistanceFields(now), el("p", { class: "muted" }, limit)],
    confirm: "Change assistance",
    action: (typed) => api.post(`/api/sessions/${session.id}/assistance`, assistanceFrom(typed)),
  });
}

/**
 * The assistance at the time shown, with a button for those who may change it.
 * @param {SessionStream} stream
 * @param {AssistanceLog} log
 */
export function assistanceControl(stream, log) {
  const figures = SIDES.map((side) => el("strong", { class: side, "data-assistance": side }));
  const onclick = () => askForChange(stream, log.at(Infinity)).catch(showError);
  const button = el("button", { type: "button", hidden: true, onclick }, "Change assistance…");
  function update() {
    const legs = log.at(stream.mode === "live" ? Infinity : stream.time);
    SIDES.forEach((side, index) => setText(figures[index], `${words(side)} ${setTorque(legs?.[side])}`));
    button.hidden = !legs || page.user?.role === "engineer" || stream.session.state !== "running";
  }
  stream.on("state", update);
  return { element: el("div", { class: "row" }, "Assistance", figures, button), update };
}
