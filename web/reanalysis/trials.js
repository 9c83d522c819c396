/** The list of observers to try, each with the fields of its gains. */
import { el, find } from "../lib/dom.js";
import { parseNumber, uncapitalised } from "../lib/format.js";
import { field, numberInput } from "../lib/forms.js";

const MOST = 5;

/** @param {Api.GainView} gain */
function gainField(gain) {
  const input = numberInput({ value: String(gain.default) });
  input.addEventListener("input", () => {
    input.ariaInvalid = null;
    input.classList.toggle("changed", parseNumber(input.value) !== gain.default);
  });
  const label = gain.unit ? `${gain.key}, ${gain.unit}` : gain.key;
  return { gain, input, element: field(label, input, `Raising it ${uncapitalised(gain.effect)}`) };
}

/**
 * @param {Api.ObserverView[]} observers
 * @param {string} name The one that is chosen at first.
 * @param {() => void} onRemove
 */
function trialForm(observers, name, onRemove) {
  const options = observers.map((each) => el("option", { selected: each.name === name }, each.name));
  const select = el("select", { class: "grow", "aria-label": "Observer", onchange: show }, options);
  const remove = el("button", { type: "button", class: "quiet small", onclick: onRemove }, "Remove");
  const [summary, gains] = [el("p", { class: "hint" }), el("div", { class: "gains" })];
  const details = el("details", {}, el("summary", {}, "Gains"), gains);
  /** @type {ReturnType<typeof gainField>[]} */
  let fields = [];

  function show() {
    const observer = observers[select.selectedIndex];
    fields = observer.gains.map(gainField);
    summary.textContent = observer.summary;
    details.hidden = !fields.length;
    gains.replaceChildren(...fields.map((each) => each.element));
  }

  /** Only the gains that were changed. @returns {Api.NewTrial} */
  function read() {
    /** @type {Record<string, number>} */
    const changed = {};
    for (const { gain, input } of fields) {
      const value = parseNumber(input.value);
      if (value === null || value < gain.low || value > gain.high) {
        [details.open, input.ariaInvalid] = [true, "true"];
        input.focus();
        throw new Error(`${gain.key} of ${select.value}: “${input.value}” is not a clear number from ${gain.low} to ${gain.high}.`);
      }
      if (value !== gain.default) changed[gain.key] = value;
    }
    return { observer: select.value, gains: changed };
  }

  show();
  return { element: el("div", { class: "trial" }, el("div", { class: "row" }, select, remove), summary, details), select, remove, read };
}

/**
 * @param {Api.ObserverView[]} observers
 * @returns {() => Api.NewTrial[]} Reads the forms, and throws if a gain is not a number within its bounds.
 */
export function trialList(observers) {
  const addButton = find("#add", HTMLButtonElement);
  /** @type {ReturnType<typeof trialForm>[]} */
  let forms = [];

  function settle() {
    addButton.disabled = forms.length >= MOST;
    for (const form of forms) form.remove.hidden = forms.length === 1;
  }

  function add() {
    const unused = observers.find((each) => forms.every((form) => form.select.value !== each.name));
    const form = trialForm(observers, unused?.name ?? "", () => {
      forms = forms.filter((other) => other !== form);
      form.element.remove();
      settle();
      addButton.focus();
    });
    forms.push(form);
    find("#trials").append(form.element);
    settle();
    return form;
  }

  addButton.addEventListener("click", () => add().select.focus());
  add();
  return () => forms.map((form) => form.read());
}
