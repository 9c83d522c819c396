/** Each leg's assistance: what the core reports of it, and changing it. */
import { api } from "../../lib/api.js";
import { el, setText } from "../../lib/dom.js";
import { number, SIDES, words } from "../../lib/format.js";
import { ask, checkField, field, fieldRow, numberFrom, numberInput } from "../../lib/forms.js";
import { showError } from "../../lib/notify.js";
import { isEngineer } from "../../lib/page.js";
import { reportsOf } from "../../sessions/live/reports.js";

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

/** @typedef {"assistance" | "resistance"} Force */
/** As the server names the field in a refusal. @type {(force: Force, side: string) => string} */
const nameOf = (force, side) => (force === "assistance" ? side : `${force}_${side}`);

/** @type {(force: Force, legs: Api.Legs) => HTMLElement} */
const legFields = (force, legs) =>
  fieldRow(
    SIDES.map((side) => field(`${words(side)} leg's ${force} (N·m)`, numberInput({ name: nameOf(force, side), value: legs[side] ?? 0, required: true }))),
  );

/** @type {(assistance: Api.Legs, resistance: Api.Legs, asNeeded: boolean) => HTMLElement[]} */
export const helpFields = (assistance, resistance, asNeeded) => [
  legFields("assistance", assistance),
  checkField(el("input", { type: "checkbox", name: "assist_as_needed", checked: asNeeded }), "Assist as needed: help less while the patient keeps the pace"),
  legFields("resistance", resistance),
];

/** @param {FormData} values */
export function helpFrom(values) {
  /** @param {Force} force */
  function legs(force) {
    const [left, right] = SIDES.map((side) => numberFrom(values, nameOf(force, side), `${words(side)} leg's ${force}`) ?? NaN);
    return { left, right };
  }
  return { assistance: legs("assistance"), resistance: legs("resistance"), assist_as_needed: values.has("assist_as_needed") };
}

/** Rounded down, so that what is shown is allowed. @param {number} limit */
const upTo = (limit) => setTorque(Math.floor(10 * limit) / 10);

/** @param {Record<string, number>} tuning */
export const helpLimits = (tuning) =>
  `This patient's tuning allows up to ${upTo(tuning["training.most_assistance"])} of assistance, and ${upTo(tuning["training.most_resistance"])} of resistance.`;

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
function askForChange(stream, log) {
  const { session, path } = stream;
  const reports = reportsOf(stream);
  const reported = () => ({ assistance: log.at(Infinity), resistance: reports.training?.resistance ?? {} });
  const [opened, wasAsNeeded] = [reported(), Boolean(reports.training?.assist_as_needed)];
  let base = opened;
  const hint = el("p", { class: "muted" }, "The change takes about a second.");
  // The server holds the change to these limits in any case, so the dialog does not wait for them.
  if (session.patient)
    api.get(`/api/patients/${session.patient.id}/tuning`).then(
      ({ values }) => hint.prepend(`${helpLimits(values)} `),
      () => {},
    );

  /** Only what was changed travels, so that someone else's change of the rest stays. @param {FormData} values */
  async function action(values) {
    const typed = helpFrom(values);
    for (const force of /** @type {const} */ (["assistance", "resistance"])) {
      const changes = SIDES.filter((side) => typed[force][side] !== (opened[force][side] ?? 0)).map((side) => [side, typed[force][side]]);
      if (!changes.length) continue;
      await api.post(`${path}/${force}`, { ...Object.fromEntries(changes), base: base[force] }).catch((error) => {
        if (error.status === 409) base = reported(); // the refusal has said what it is now
        throw error;
      });
    }
    if (typed.assist_as_needed !== wasAsNeeded) await api.post(`${path}/assist-as-needed`, { on: typed.assist_as_needed });
  }
  return ask({
    title: "Change the assistance",
    body: [...helpFields(opened.assistance, opened.resistance, wasAsNeeded), hint],
    confirm: "Change assistance",
    action,
  });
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
  const more = el("span", { id: "more-help" });
  function update() {
    const { mode = "active", resistance = {}, assist_as_needed = false } = reportsOf(stream).training ?? {};
    const resisted = SIDES.filter((side) => resistance[side]).map((side) => `${side} ${setTorque(resistance[side] ?? 0)}`);
    setText(more, [assist_as_needed && "at most, as needed", resisted.length && `Resistance ${resisted.join(", ")}`].filter(Boolean).join(" · "));
    more.hidden = !more.textContent;
    const legs = log.at(stream.mode === "live" ? Infinity : stream.time);
    for (const [index, side] of SIDES.entries()) setText(figures[index], `${words(side)} ${setTorque(legs?.[side])}`);
    button.hidden = !legs || mode !== "active" || isEngineer || stream.session.state !== "running";
  }
  stream.on(["state", "reports"], update);
  return { element: el("div", { class: "row" }, "Assistance", figures, more, button), update };
}
