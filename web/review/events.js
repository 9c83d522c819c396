/** The list of alerts, notes and other events, and the writing of notes. */

import { rowButton } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { standsFor } from "../lib/field-errors.js";
import { words } from "../lib/format.js";
import { field, numberFrom, numberInput } from "../lib/forms.js";
import { showError, toast } from "../lib/notify.js";
import { addNote, deleteNote, editNote, mayDelete } from "../record/notes.js";
import { jumpTo } from "./controls.js";

/** @import { View } from "./view.js" */

/**
 * On the range that is shown or, while the whole session is, at the cursor.
 * @param {View} view
 */
function noteHere({ catalogue, range, cursor, isWhole }) {
  /** @type {(name: string, value: string) => HTMLElement} */
  const input = (name, value) =>
    standsFor(numberInput({ name, value, required: name === "from" }), { name: name === "from" ? "time_s" : "end_s", typed: catalogue.typed });
  const from = field("From, s", input("from", catalogue.typed(isWhole ? cursor : range.start_s)));
  const to = field("To, s", input("to", isWhole ? "" : catalogue.typed(range.end_s)), "Leave it empty for an instant.");
  return addNote(catalogue.path, {
    times: [from, to],
    readTimes: (values) => {
      const typed = [numberFrom(values, "from", "From"), numberFrom(values, "to", "To")];
      if (typed[0] === null) throw new Error("Say when the note begins.");
      return typed.map((time) => (time === null ? null : time + catalogue.origin_s));
    },
    confirm: "Save note",
  });
}

/** @param {View} view */
export function showEvents(view) {
  const { path, seconds, span } = view.catalogue;
  const list = find("#events");

  /**
   * @param {Promise<boolean>} dialog
   * @param {string} confirmation
   */
  async function change(dialog, confirmation) {
    if (!(await dialog)) return;
    toast(confirmation);
    await view.findings.loadNotes().catch(showError);
    if (document.activeElement === document.body) list.focus({ preventScroll: true });
  }

  /** @param {import("./findings.js").Mark} mark */
  function item({ kind, time_s, end_s, text, by, note }) {
    const when = time_s === null ? "" : typeof end_s === "number" ? span({ start_s: time_s, end_s }) : seconds(time_s, 2);
    /** @type {(label: string, onclick: () => unknown) => HTMLElement} */
    const button = (label, onclick) => rowButton(label, `${label} the note at ${when}`, onclick, "quiet");
    const actions = note && [
      note.mine && button("Edit", () => change(editNote(path, note, when), "The note is saved.")),
      mayDelete(note) && button("Delete", () => change(deleteNote(path, note, when), "The note is deleted.")),
    ];
    const jump =
      time_s !== null && el("button", { class: "jump", "aria-label": `Go to ${when}`, onclick: () => jumpTo(view, time_s, end_s ?? time_s, time_s) }, when);
    const about = el("div", { class: "row" }, el("strong", { class: `mark ${kind}` }, words(kind)), jump, el("span", { class: "muted grow" }, by), actions);
    return el("li", {}, about, el("p", {}, text));
  }

  view.findings.onChange(() => {
    const none = el("p", { class: "muted" }, "No alerts, notes or changes of tuning.");
    fill(list, view.findings.marks.length ? el("ul", {}, view.findings.marks.map(item)) : none);
  });
  find("#add-note").addEventListener("click", () => change(noteHere(view), "The note is saved."));
}
