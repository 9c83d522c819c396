/** The server refuses a field by its name in the API, in SI units. A form says it with its own label and unit. */
import { uncapitalised, words } from "./format.js";
import { ApiError } from "./http.js";
import { messageOf } from "./notify.js";

/**
 * @typedef {object} Meaning How a control stands for a field.
 * @property {string} name The field's, or the end of its path.
 * @property {(value: number) => string} [typed] A value of the API's, as it would be typed here.
 * @property {boolean} [inverse] To type more gives the API less.
 */

/** @type {WeakMap<Element, Meaning>} */
const meanings = new WeakMap();
/** Each bound, as it reads and as it reads for an inverse. @type {Record<string, [string, string]>} */
const RELATIONS = { ge: ["at least", "at most"], gt: ["more than", "less than"], le: ["at most", "at least"], lt: ["less than", "more than"] };

/** A number without the digits that arithmetic adds. @param {number} value */
export const plainNumber = (value) => String(Number(value.toPrecision(10)));

/**
 * Needed only where a control's name or unit is not the API's.
 * @template {Element} Control
 * @param {Control} control
 * @param {Meaning} meaning
 */
export function standsFor(control, meaning) {
  meanings.set(control, meaning);
  return control;
}

/**
 * @param {HTMLFormElement} form
 * @param {string} path Such as `simulator.options.assistance.LegAssistance.left`.
 */
function controlOf(form, path) {
  const controls = /** @type {HTMLInputElement[]} */ ([...form.elements]);
  const named = (/** @type {string} */ part) => controls.find((control) => (meanings.get(control)?.name ?? control.name) === part);
  return path.split(".").reverse().map(named).find(Boolean);
}

/**
 * @param {string} path
 * @param {HTMLInputElement | undefined} control
 * @param {{ fields: Record<string, string>, bounds?: Record<string, Record<string, number>> }} refusal
 */
function sentence(path, control, { fields, bounds }) {
  const label = control?.labels?.[0]?.firstChild?.textContent || words(path.replace(/^.*\.(?=[a-z])|_[ms]$/g, ""));
  const { typed = plainNumber, inverse = false } = (control && meanings.get(control)) ?? {};
  const { ge, le } = bounds?.[path] ?? {};
  const each = Object.entries(bounds?.[path] ?? {}).map(([kind, at]) => `${RELATIONS[kind][Number(inverse)]} ${typed(at)}`);
  const limits = ge === undefined || le === undefined ? each : [`from ${typed(inverse ? le : ge)} to ${typed(inverse ? ge : le)}`];
  const fault = limits.length ? `must be ${limits.join(" and ")}` : uncapitalised(fields[path]).replace(/^(input|text) (should|must)/, "must");
  return `${label}: ${fault}.`;
}

/**
 * What to tell the user of a form's failure. The controls at fault are marked, and the first takes the focus.
 * @param {HTMLFormElement} form
 * @param {unknown} error
 */
export function explain(form, error) {
  if (!(error instanceof ApiError) || !error.body?.fields) return messageOf(error);
  const faults = Object.keys(error.body.fields).map((path) => ({ path, control: controlOf(form, path) }));
  // A field that may have several shapes is refused once for each. The form holds just one of them.
  const shown = faults.some(({ control }) => control) ? faults.filter(({ control }) => control) : faults;
  for (const { control } of shown) {
    control?.setAttribute("aria-invalid", "true");
    control?.addEventListener("input", () => control.removeAttribute("aria-invalid"), { once: true });
  }
  shown[0]?.control?.focus();
  return shown.map(({ path, control }) => sentence(path, control, error.body)).join("\n");
}
