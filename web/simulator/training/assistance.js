/** Each leg's assistance: what the core reports of it, and changing it. */
import { api } from "../../lib/api.js";
import { el, setText } from "../../lib/dom.js";
import { number, SIDES, words } from "../../lib/format.js";
import { ask, field, fieldRow, numberFrom, numberInput } from "../../lib/forms.js";
import { showError } from "../../lib/notify.js";
import { isEngineer } from "../../lib/page.js";

/** @import { SessionStream } from "../../sessions/live/stream.js" */

export const MODES = { passive: "Passive: the robot leads", active: "Active: the patient leads" };
export const GAITS = { "flat-foot": "Flat feet", "foot-rolling": "Rolling feet" };

/** @typedef {Api.EventView & { time_s: number, data: Api.LegAssistance }} Change */

/** @type {(value: number | null | undefined) => string} */
export const torque = (value) => number(value, 0, "N·m");

/** A value that someone set, with its decimal if it has one. @type {(value: number | undefined) => string} */
export const setTorque = (value) => number(value, Number.isInteger(value) ? 0 : 1, "N·m");

/** A step's length that someone has set, with its millimetres if it has any. @param {number | undefined} metres */
export const setLength = (metres) => number(metres, Math.round(1000 * Number(metres)) % 10 ? 3 : 2, "m");

/** @type {(stream: SessionStream) => Api.SimulatorOptions} */
export const optionsOf = (stream) => stream.session.options;

/** @param {Api.LegAssistance} legs */
export const assistanceFields = (legs) =>
  fieldRow(SIDES.map((side) => field(`${words(side)} leg's assistance (N·m)`, numberInput({ name: side, value: legs[side], required: true }))));

/** @param {FormData} values */
export const assistanceFrom = (values) => ({ left: numberFrom(values, "left", "Left leg") ?? NaN, right: numberFrom(values, "right", "Right leg") ?? NaN });

/** The core's reports over a session. Nothing here is what a user typed. */
export class AssistanceLog {
  /** @type {Change[]} In time order. The first is the start of the walk. */
  changes = [];

  /**
   * @param {SessionStream} stream
   * @param {() => void} onChange
   */
  constructor(stream, onChange) {
    const take = (/** @type {Api.EventView[]} */ events) => {
      const fresh = events.filter(({ id, kind }) => kind === "assistance" && !this.changes.some((known) => known.id === id));
      if (!fresh.length) return;
      this.changes = [...this.changes, .../** @type {Change[]} */ (fresh)].sort((a, b) => a.time_s - b.time_s);
      onChange();
    };
    stream.on("event", (event) => take([event]));
    stream.on("hello", () => api.get(`${stream.path}/events`, { kind: "assistance" }).then(take, showError));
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
 * @param {AssistanceLog} log
 */
function askForChange({ session }, log) {
  const opened = log.at(Infinity);
  let base = opened;
  const hint = el("p", { class: "muted" }, "The change takes about a second.");
  /** The server holds the change to this limit in any case, so the dialog does not wait for it. @param {Api.TuningView} tuning */
  const showLimit = ({ values }) => hint.prepend(`This patient's tuning allows 0 to ${setTorque(values["training.most_assistance"])}. `);
  if (session.patient) api.get(`/api/patients/${session.patient.id}/tuning`).then(showLimit, () => {});

  /** Only a leg whose field was changed travels, so that someone else's change of the other stays. @param {FormData} values */
  async function action(values) {
    const typed = assistanceFrom(values);
    const changes = SIDES.filter((side) => typed[side] !== opened[side]).map((side) => [side, typed[side]]);
    if (!changes.length) return;
    await api.post(`/api/sessions/${session.id}/assistance`, { ...Object.fromEntries(changes), base }).catch((error) => {
      if (error.status === 409) base = log.at(Infinity); // the refusal has said what it is now
      throw error;
    });
  }
  return ask({ title: "Change the assistance", body: [assistanceFields(opened), hint], confirm: "Change assistance", action });
}

/**
 * The assistance at the time shown, with a button for those who may change it.
 * @param {SessionStream} stream
 * @param {AssistanceLog} log
 */
export function assistanceControl(stream, log) {
  const figures = SIDES.map((side) => el("strong", { class: side, "data-assistance": side }));
  const onclick = () => askForChange(stream, log).catch(showError);
  const button = el("button", { type: "button", hidden: true, onclick }, "Change assistance…");
  function update() {
    const legs = log.at(stream.mode === "live" ? Infinity : stream.time);
    for (const [index, side] of SIDES.entries()) setText(figures[index], `${words(side)} ${setTorque(legs?.[side])}`);
    button.hidden = !legs || isEngineer || stream.session.state !== "running";
  }
  stream.on("state", update);
  return { element: el("div", { class: "row" }, "Assistance", figures, button), update };
}
