/** The fields of a patient's form that are neither plain text nor a number. */
import { el } from "../lib/dom.js";
import { numberEntry, same } from "../lib/edits.js";
import { calendarDay } from "../lib/format.js";
import { field } from "../lib/forms.js";

/** @import { Entry } from "../lib/edits.js" */

/** @type {(name: string, label: string) => Entry} */
export function dateEntry(name, label) {
  const control = el("input", { type: "date", name, max: "9999-12-31", autocomplete: "off" });
  const write = (/** @type {string | null} */ value) => (control.value = value ?? "");
  return { name, label, element: field(label, control), read: () => control.value || null, write, describe: (day) => (day ? calendarDay(day) : "empty") };
}

const LIMITS = /** @type {const} */ ([
  ["systolic_low", "Lowest systolic", "mmHg"],
  ["systolic_high", "Highest systolic", "mmHg"],
  ["diastolic_low", "Lowest diastolic", "mmHg"],
  ["diastolic_high", "Highest diastolic", "mmHg"],
  ["pulse_low", "Lowest pulse", "/min"],
  ["pulse_high", "Highest pulse", "/min"],
  ["spo2_low", "Lowest oxygen", "%"],
  ["exertion_high", "Highest exertion", "of 20"],
  ["pain_high", "Highest pain", "of 10"],
]);

/** The limits that differ from the usual ones. Empty if none does. @type {(limits: Api.VitalLimits | null | undefined, usual: Api.VitalLimits) => string} */
export const ownLimits = (limits, usual) =>
  LIMITS.flatMap(([name, label, unit]) => (limits && limits[name] !== usual[name] ? `${label} ${limits[name]}\u00a0${unit}` : [])).join("\n");

/** An empty field stands for the usual limit, which it shows in grey. @type {(usual: Api.VitalLimits) => Entry} */
export function limitsEntry(usual) {
  const entries = LIMITS.map(([name, label, unit]) => numberEntry(name, `${label} (${unit})`));
  for (const [index, [name]] of LIMITS.entries()) entries[index].element.querySelector("input")?.setAttribute("placeholder", String(usual[name]));
  const hint = el("p", { class: "hint" }, "A reading beyond them is flagged. An empty field keeps the usual limit, which is shown in grey.");
  const fields = el("div", { class: "fields" }, ...entries.map((entry) => entry.element));
  const element = el("details", { class: "limits" }, el("summary", {}, "This patient's limits for vitals"), el("div", { class: "stack tight" }, hint, fields));
  /** @type {(limits: Api.VitalLimits | null) => Record<string, number | undefined>} */
  const whole = (limits) => ({ ...usual, ...limits });
  return {
    name: "vital_limits",
    label: "The set of limits for vitals",
    element,
    read() {
      const typed = entries.map((entry) => [entry.name, entry.read()]).filter(([, value]) => value !== null);
      return typed.length ? whole(Object.fromEntries(typed)) : null;
    },
    write(limits) {
      for (const { name, write } of entries) write(whole(limits)[name] === whole(null)[name] ? null : limits[name]);
      element.open ||= Boolean(ownLimits(limits, usual));
    },
    describe: (limits) => `“${ownLimits(limits, usual).replaceAll("\n", ", ") || "The usual ones"}”`,
    merge: (base, mine, theirs) => ({
      ...whole(theirs),
      ...Object.fromEntries(Object.entries(whole(mine)).filter(([name, value]) => !same(value, whole(base)[name]))),
    }),
  };
}
