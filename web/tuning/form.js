/** The grouped form, built from the schema. Its fields are plain text, which neither the wheel nor a key can step. */

import { badge, facts } from "../lib/components.js";
import { el, fill, find, setText } from "../lib/dom.js";
import { uncapitalised } from "../lib/format.js";
import { numberInput } from "../lib/forms.js";
import { bounds, labelOf, quantity, schema } from "./schema.js";

/** @import { Draft } from "./draft.js" */

/**
 * @param {Draft} draft
 * @param {Api.TunableView} tunable
 * @param {HTMLElement} [echo] Shows how the text was read.
 */
function input(draft, tunable, echo) {
  const { key } = tunable;
  const element = numberInput({ id: key, name: key, title: key, "aria-label": labelOf(key) });
  element.addEventListener("input", () => draft.type(key, element.value));
  draft.addEventListener("load", () => (element.value = draft.text(key)));
  draft.addEventListener("change", () => {
    const reading = draft.reading(tunable);
    const staged = reading !== draft.base.values[key];
    element.classList.toggle("staged", staged);
    element.ariaInvalid = typeof reading === "string" ? "true" : null;
    if (echo) setText(echo, staged && typeof reading === "number" ? `= ${quantity(reading, tunable.unit)}` : bounds(tunable));
  });
  return element;
}

/**
 * @param {Draft} draft
 * @param {Api.TunableView} tunable
 */
function row(draft, tunable) {
  const echo = el("span", { class: "hint" });
  const label = el("label", { for: tunable.key }, tunable.name, el("span", { class: "hint" }, `Higher: ${uncapitalised(tunable.effect)}`));
  return el("div", { class: "tunable" }, label, input(draft, tunable, echo), echo);
}

/**
 * A row for each joint, and a column for each gain.
 * @param {Draft} draft
 * @param {Api.TunableView[]} tunables
 */
function matrix(draft, tunables) {
  const gains = tunables.filter(({ joint }) => joint === tunables[0].joint);
  const heads = gains.map(({ name, unit }) => el("th", { scope: "col" }, name, el("span", { class: "hint" }, unit)));
  const rows = [...Map.groupBy(tunables, ({ joint }) => joint)].map(([joint, own]) => {
    const cells = own.map((tunable) => el("td", {}, input(draft, tunable)));
    return el("tr", {}, el("th", { scope: "row" }, joint), cells);
  });
  const head = el("thead", {}, el("tr", {}, el("th", { scope: "col" }, "Both legs"), heads));
  const effects = facts(gains.map((gain) => [gain.name, `Higher: ${uncapitalised(gain.effect)} Up to ${gain.high}.`]));
  effects.classList.add("hint");
  return [el("div", { class: "table-scroll" }, el("table", { class: "matrix" }, head, el("tbody", {}, rows))), effects];
}

/** Build the form, and unlock it. @param {Draft} draft */
export function showForm(draft) {
  const element = find("#values", HTMLFieldSetElement);
  const groups = [...Map.groupBy(schema.values(), ({ group }) => group)].map(([, tunables], index) => {
    const [ofJoints, others] = [tunables.filter(({ joint }) => joint), tunables.filter(({ joint }) => !joint)];
    const rows = others.map((tunable) => row(draft, tunable));
    const pane = el("div", { class: "stack" }, ofJoints.length ? matrix(draft, ofJoints) : [], rows.length > 0 && el("div", {}, rows));
    const button = el("button", { type: "button", class: "small", onclick: () => choose(index) });
    draft.addEventListener("change", () => {
      const staged = tunables.filter((tunable) => draft.reading(tunable) !== draft.base.values[tunable.key]).length;
      fill(button, tunables[0].group_title, staged > 0 && badge(String(staged), "info"));
    });
    return { button, pane };
  });
  /** @param {number} chosen */
  function choose(chosen) {
    groups.forEach(({ button, pane }, index) => {
      button.ariaPressed = String(index === chosen);
      pane.hidden = index !== chosen;
    });
  }
  const buttons = groups.map(({ button }) => button);
  element.append(el("div", { class: "row groups", role: "group", "aria-label": "Groups" }, buttons), ...groups.map(({ pane }) => pane));
  choose(0);
  draft.replace({});
  element.disabled = false;
}
