/** The form for exertion, pain, the skin check and adverse events. */
import { api } from "../lib/api.js";
import { el, fill, find } from "../lib/dom.js";
import { choiceEntry, Draft, entryRow, same, textEntry } from "../lib/edits.js";
import { field, onSubmit, select, textInput } from "../lib/forms.js";
import { keepUnsaved } from "./unsaved.js";

const EFFORT = { 6: "Least", 20: "Most" };
const SEVERITIES = { mild: "Mild", moderate: "Moderate", severe: "Severe" };
const PAIN = { 0: "None", 10: "Worst imaginable" };
/** @type {[string | null, string][]} */
export const SKIN = [
  [null, "Not checked"],
  ["clear", "Clear"],
  ["redness", "Redness that fades"],
  ["lasting_redness", "Redness that stays"],
  ["broken", "Blister or broken skin"],
];

/** @type {(from: number, to: number, anchors: Record<number, string>) => [number | null, string][]} */
function scale(from, to, anchors) {
  const values = Array.from({ length: to - from + 1 }, (_, index) => from + index);
  /** @type {[number, string][]} */
  const points = values.map((value) => [value, [value, anchors[value]].filter((part) => part !== undefined).join(" · ")]);
  return [[null, "Not asked"], ...points];
}

/** @returns {import("../lib/edits.js").Entry} */
function adverseEvents() {
  const list = el("div", { class: "stack tight" });
  /** @param {Api.AdverseEvent} event */
  function row({ severity, text }) {
    const what = textInput({ value: text, required: true, maxlength: 1000 });
    function remove() {
      element.remove();
      add.focus();
      list.dispatchEvent(new Event("input", { bubbles: true }));
    }
    const fields = [el("div", { class: "grow" }, field("What happened", what)), field("Severity", select({}, SEVERITIES, severity))];
    const element = el("div", { class: "row bottom" }, fields, el("button", { type: "button", class: "quiet", onclick: remove }, "Remove"));
    return element;
  }
  const append = () => find("input", HTMLInputElement, list.appendChild(row({ severity: "mild", text: "" }))).focus();
  const add = el("button", { type: "button", class: "small", onclick: append }, "Add an adverse event");
  /** @type {(events: Api.AdverseEvent[], others: Api.AdverseEvent[]) => Api.AdverseEvent[]} */
  const without = (events, others) => events.filter((event) => !others.some((other) => same(event, other)));
  return {
    name: "adverse_events",
    label: "The list of adverse events",
    element: el("fieldset", { class: "stack tight" }, el("legend", {}, "Adverse events"), list, el("div", {}, add)),
    read: () =>
      [...list.children].map((each) => ({ severity: find("select", HTMLSelectElement, each).value, text: find("input", HTMLInputElement, each).value.trim() })),
    write: (/** @type {Api.AdverseEvent[]} */ events) => fill(list, events.map(row)),
    describe: (/** @type {Api.AdverseEvent[]} */ events) => events.map(({ text }) => `“${text}”`).join(", ") || "empty",
    merge: (base, mine, theirs) => [...without(theirs, without(base, mine)), ...without(mine, [...base, ...theirs])],
  };
}

/** @param {Api.SessionPath} path */
export async function observationsForm(path) {
  const form = find("#observations", HTMLFormElement);
  const choices = [
    choiceEntry("exertion", "Exertion (Borg)", scale(6, 20, EFFORT)),
    choiceEntry("pain", "Pain", scale(0, 10, PAIN)),
    choiceEntry("skin", "Skin check", SKIN),
  ];
  const others = [textEntry("comment", "Summary", { rows: 3, blank: "" }), adverseEvents()];
  const draft = new Draft([...choices, ...others], await api.get(`${path}/observations`));
  const { notice, save } = keepUnsaved(`${path}/observations`, draft, [form]);
  fill(find("#observed"), entryRow(choices), ...others.map((entry) => entry.element), notice);
  const isUnsaved = () => draft.unfinished() !== null;
  const tell = (/** @type {string} */ otherwise) => (find("#saved").textContent = isUnsaved() ? "Not saved yet" : otherwise);
  tell("");
  form.addEventListener("input", () => tell(""));
  addEventListener("beforeunload", (event) => isUnsaved() && event.preventDefault());
  onSubmit(form, async () => {
    await save(() => draft.save((edit) => api.patch(`${path}/observations`, edit)));
    tell("Saved");
  });
}
