/** The tunable values as the server declares them, and how a change of one is written. */
import { api } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { unitSymbol } from "../lib/format.js";

/** @typedef {Api.VersionView["values"]} Values */

const declared = await api.get("/api/tuning/schema");
export const schema = new Map(declared.map((tunable) => [tunable.key, { ...tunable, unit: unitSymbol(tunable.unit) }]));

/** @type {(value: number, unit?: string) => string} Every digit shows: this is what the core will get. */
export const quantity = (value, unit = "") => `${value}${unit && "\u00a0"}${unit}`;

/** @type {(tunable: Api.TunableView) => string} */
export const bounds = ({ low, high, unit }) => `${low} to ${quantity(high, unit)}`;

/** @param {string} key */
export function labelOf(key) {
  const tunable = schema.get(key);
  return tunable ? [tunable.group_title, tunable.joint, tunable.name].filter(Boolean).join(" · ") : key;
}

/** @type {(before: Values, after: Values) => Api.Change[]} */
export const difference = (before, after) =>
  [...schema.keys()].filter((key) => before[key] !== after[key]).map((key) => ({ key, before: before[key], after: after[key] }));

/** @type {(changes: Api.Change[]) => Values} */
export const valuesAfter = (changes) => Object.fromEntries(changes.map(({ key, after }) => [key, after]));

/** "20 % higher", "3.5 times as high". @param {Api.Change} change */
export function sizeOf({ before, after }) {
  if (!before || !after) return after ? "turned on" : "turned off";
  const ratio = after / before;
  if (ratio >= 2) return `${Number(ratio.toFixed(1))} times as high`;
  return `${Math.round(Math.abs(ratio - 1) * 100) || "under 1"}\u00a0% ${ratio > 1 ? "higher" : "lower"}`;
}

/**
 * @param {string} label What the list holds, for screen readers.
 * @param {HTMLElement[]} items
 */
export const scrollingList = (label, items) => el("ul", { class: "changes", "aria-label": label, tabindex: 0 }, items);

/** @param {Api.Change[]} changes */
export function changeList(changes) {
  const items = changes.map((change) => {
    const after = el("strong", {}, quantity(change.after, schema.get(change.key)?.unit));
    const size = el("span", { class: "muted small" }, ` · ${sizeOf(change)}`);
    const name = el("span", { class: "small", title: change.key }, labelOf(change.key));
    return el("li", {}, name, el("span", { class: "values" }, `${change.before} → `, after, size));
  });
  return scrollingList("Changes", items);
}
