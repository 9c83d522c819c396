/** The fields of a routine, and of how a session begins. */
import { el } from "../lib/dom.js";
import { field } from "../lib/forms.js";

const EXAMPLE = "stand-up, forward 3, turn 180, forward 3, sit-down";
const GRAMMAR =
  "Separate them by commas: stand-up, sit-down; forward, back, left or right, in metres; turn 90 to the left, turn -90 to the right; " +
  "shift left 0.7 5 for 70 % of the weight during 5 s; rest 10.";

/** @type {(label: string, text: string, required: boolean) => HTMLElement} */
export const routineField = (label, text, required) =>
  field(
    label,
    el("textarea", { name: "routine", rows: 2, placeholder: `Such as: ${EXAMPLE}`, required, autocapitalize: "off", spellcheck: "false" }, text),
    GRAMMAR,
  );

/**
 * A choice named `begins`. The first is chosen.
 * @param {Record<string, [title: string, hint: string]>} ways
 */
export function beginningField(ways) {
  const choices = Object.entries(ways).map(([value, [title, hint]], index) =>
    el("label", { class: "choice" }, el("input", { type: "radio", name: "begins", value, checked: index === 0 }), title, el("span", { class: "hint" }, hint)),
  );
  return el("fieldset", {}, el("legend", {}, "The patient begins"), el("div", { class: "choices" }, choices));
}
