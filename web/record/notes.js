/** The dialogs that add, edit and delete a note, wherever it is listed. */
import { api } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { Draft, textEntry } from "../lib/edits.js";
import { ask, askToDestroy, field, fieldRow } from "../lib/forms.js";
import { isEngineer, page } from "../lib/page.js";
import { keepUnsaved } from "./unsaved.js";

const READERS = isEngineer ? "Everyone who can open this session will read it." : "Engineers see when a note was made, never what it says.";

/** @param {Api.NoteView} note */
export const mayDelete = (note) => note.mine || page.user?.role === "admin";

/**
 * Words that were left unsaved come back with the times that they had.
 * @param {Api.SessionPath} path
 * @param {object} options
 * @param {HTMLElement[]} options.times The fields that say when. Each holds one named input.
 * @param {(values: import("../lib/forms.js").Fields) => (number | null)[]} options.readTimes The start and the end, on the log's clock.
 * @param {string} options.confirm
 */
export function addNote(path, { times, readTimes, confirm }) {
  const text = el("textarea", { name: "text", rows: 4, required: true });
  const controls = [text, ...times.flatMap((each) => [...each.querySelectorAll("input")])];
  const fresh = Object.fromEntries(controls.map(({ name, value }) => [name, value]));
  /** @param {Record<string, string>} values */
  function resume(values) {
    for (const control of controls) control.value = values[control.name] ?? "";
    return "";
  }
  const unfinished = () => (text.value.trim() ? Object.fromEntries(controls.map(({ name, value }) => [name, value])) : null);
  const discard = () => resume(fresh);
  // Each page writes times in its own way, so each keeps its own.
  const { notice, save } = keepUnsaved(`${path}/notes/new/${controls[1].name}`, { unfinished, resume, discard }, controls);
  return ask({
    title: "Add a note",
    body: [field("Note", text, READERS), fieldRow(times), notice],
    confirm,
    action: (values) => {
      const [time_s, end_s] = readTimes(values);
      return save(() => api.post(`${path}/notes`, { text: text.value, time_s, end_s }).then(discard));
    },
  });
}

/**
 * If it was changed elsewhere meanwhile, the first save shows that change and keeps what was typed.
 * @param {Api.SessionPath} path
 * @param {Api.NoteView} note
 * @param {string} when Its time, as the page shows times.
 */
export function editNote(path, note, when) {
  const entry = textEntry("text", "Note", { rows: 4, blank: "", hint: READERS });
  const draft = new Draft([entry], note);
  const { notice, save } = keepUnsaved(`${path}/notes/${note.id}`, draft, [entry.element]);
  const action = () => save(() => draft.save((changes) => api.patch(`${path}/notes/${note.id}`, { text: entry.read(), ...changes })));
  return ask({ title: `Note at ${when}`, body: [entry.element, notice], confirm: "Save note", action });
}

/** @type {typeof editNote} */
export const deleteNote = (path, note, when) =>
  askToDestroy(`Delete the note at ${when}?`, note.text, "Delete note", () => api.delete(`${path}/notes/${note.id}`));
