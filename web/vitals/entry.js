/** The fields of a reading. They have a keypad of their own, since a tablet's keyboard would cover the buttons that stop the robot. */
import { el } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { field, textInput } from "../lib/forms.js";
import { MEASURES, POSTURES } from "./measures.js";

/** @typedef {(typeof POSTURES)[number]} Posture */

/** @param {HTMLInputElement[]} inputs In the order of `MEASURES`. */
function keypad(inputs) {
  let at = 0;
  /** The next digit replaces what the field holds. */
  let isFresh = true;

  /** @param {number} index */
  function moveTo(index) {
    [at, isFresh] = [Math.min(index, inputs.length - 1), true];
    for (const input of inputs) input.classList.toggle("current", input === inputs[at]);
    inputs[at].focus({ preventScroll: true });
  }

  /** @param {string} text */
  function write(text) {
    [inputs[at].value, isFresh] = [text, false];
    inputs[at].dispatchEvent(new Event("input", { bubbles: true }));
  }

  /** It moves on once no further digit could follow. @param {string} digit */
  function type(digit) {
    write((isFresh ? "" : inputs[at].value) + digit);
    if (10 * Number(inputs[at].value) > MEASURES[at].most && at < inputs.length - 1) moveTo(at + 1);
  }

  function erase() {
    if (!inputs[at].value && at > 0) moveTo(at - 1);
    write(inputs[at].value.slice(0, -1));
  }

  /** @type {(text: string, onclick: () => void, name?: string) => HTMLElement} */
  const key = (text, onclick, name) =>
    el("button", { type: "button", tabindex: -1, "aria-label": name, onclick, onmousedown: (event) => event.preventDefault() }, text);
  const digit = (/** @type {string} */ each) => key(each, () => type(each));
  for (const [index, input] of inputs.entries()) for (const type of ["focus", "click"]) input.addEventListener(type, () => moveTo(index));
  inputs[0].classList.add("current");
  const keys = [...[..."123456789"].map(digit), key("⌫", erase, "Erase a digit"), digit("0"), key("Next", () => moveTo(at + 1))];
  return el("div", { class: "keypad", role: "group", "aria-label": "Keypad" }, keys);
}

/** @param {string} text @param {string} label */
function wholeNumber(text, label) {
  if (!/^\d*$/.test(text)) throw new Error(`${label}: “${text}” is not a whole number.`);
  return text ? Number(text) : null;
}

export function vitalsEntry() {
  const inputs = MEASURES.map(({ name }) => textInput({ name, inputmode: "none" }));
  const radios = POSTURES.map((value) => el("input", { type: "radio", name: "posture", value }));
  const fields = MEASURES.map(({ label, unit }, index) => field(label, inputs[index], unit));
  const postures = radios.map((radio) => el("label", {}, radio, words(radio.value)));
  const posture = el("div", { class: "postures", role: "radiogroup", "aria-label": "Posture" }, postures);
  return {
    element: el("div", { class: "vitals-entry" }, el("div", { class: "measures" }, fields, posture), keypad(inputs)),
    focus: () => inputs[0].focus({ preventScroll: true }),
    isEmpty: () => inputs.every(({ value }) => !value.trim()),

    /** @param {Posture | undefined} chosen */
    setPosture(chosen) {
      for (const radio of radios) radio.checked = radio.value === chosen;
    },

    /** With no posture chosen, the server takes the robot's. @returns {Api.NewVitals} */
    read() {
      const values = MEASURES.map(({ name, label }, index) => [name, wholeNumber(inputs[index].value.trim(), label)]);
      if (values.every(([, value]) => value === null)) throw new Error("Enter at least one value.");
      return { ...Object.fromEntries(values), posture: radios.find(({ checked }) => checked)?.value };
    },
  };
}
