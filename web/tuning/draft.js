/** What has been typed over one version of a tuning. It lives in this page alone, and sends nothing. */
import { parseNumber } from "../lib/format.js";
import { bounds, difference, quantity, schema } from "./schema.js";

/** @import { Values } from "./schema.js" */

/**
 * The value that a text stands for, or why it stands for none.
 * @param {Api.TunableView} tunable
 * @param {string} text
 * @returns {number | string}
 */
function read(tunable, text) {
  const value = parseNumber(text);
  if (!text.trim()) return "Enter a number.";
  if (value === null) return `“${text.trim()}” is not a clear number. Write it like 1500 or 1.5.`;
  if (value < tunable.low || value > tunable.high) return `${quantity(value, tunable.unit)} is outside ${bounds(tunable)}.`;
  return value;
}

/** It fires "change" after each edit, and "load" first if the fields must be written again. */
export class Draft extends EventTarget {
  /** @type {Map<string, string>} */
  #typed = new Map();
  /** The keys of a set that was staged as a whole, changed or not. @type {string[]} */
  #pinned = [];

  /** @param {Api.VersionView} base */
  constructor(base) {
    super();
    this.base = base;
  }

  /** @param {string} key */
  text(key) {
    return this.#typed.get(key) ?? String(this.base.values[key]);
  }

  /** @param {Api.TunableView} tunable */
  reading(tunable) {
    return this.#typed.has(tunable.key) ? read(tunable, this.text(tunable.key)) : this.base.values[tunable.key];
  }

  get changes() {
    const readings = [...schema.values()].map((tunable) => [tunable.key, this.reading(tunable)]);
    const valid = Object.fromEntries(readings.filter(([, reading]) => typeof reading === "number"));
    return difference(this.base.values, { ...this.base.values, ...valid });
  }

  get faults() {
    return [...schema.values()].flatMap((tunable) => {
      const fault = this.reading(tunable);
      return typeof fault === "string" ? [{ key: tunable.key, fault }] : [];
    });
  }

  get empty() {
    return !this.changes.length && !this.faults.length;
  }

  /**
   * @param {string} key
   * @param {string} text
   */
  type(key, text) {
    this.#typed.set(key, text);
    this.dispatchEvent(new Event("change"));
  }

  /** Stage these values, beside what is staged already. @param {Values} values */
  add(values) {
    for (const [key, value] of Object.entries(values)) this.#typed.set(key, String(value));
    this.#loaded();
  }

  /** Stage these values and no others. They all stay if the base moves on. @param {Values} values */
  replace(values) {
    this.#typed.clear();
    this.#pinned = Object.keys(values);
    this.add(values);
  }

  /** Carry the edits over to a newer version. The other fields take its values. @param {Api.VersionView} base */
  rebase(base) {
    if (this.empty) this.#pinned = [];
    const edited = new Set([...this.#pinned, ...[...this.changes, ...this.faults].map(({ key }) => key)]);
    this.#typed = new Map([...this.#typed].filter(([key]) => edited.has(key)));
    this.base = base;
    this.#loaded();
  }

  #loaded() {
    for (const type of ["load", "change"]) this.dispatchEvent(new Event(type));
  }
}
