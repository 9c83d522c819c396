/** The dialogs that edit and delete a note, wherever it is listed. */
import { api } from "../lib/api.js";
import { Draft, textEntry } from "../lib/edits.js";
import { ask, askToDestroy } from "../lib/forms.js";
import { isEngineer, page } from "../lib/page.js";

export const READERS = isEngineer ? "Everyone who can open this session will read it." : "Engineers see when a note was made, never what it says.";

/** @param {Api.NoteView} note */
export const mayDelete = (note) => note.mine || page.user?.role === "admin";

/**
 * If it was changed elsewhere meanwhile, the first save shows that change and keeps what was typed.
 * @param {Api.SessionPath} path
 * @param {Api.NoteView} note
 * @param {string} when Its time, as the page shows times.
 */
export function editNote(path, note, when) {
  const entry = textEntry("text", "Note", { rows: 4, blank: "", hint: READERS });
  const draft = new Draft([entry], note);
  const action = () => draft.save((changes) => api.patch(`${path}/notes/${note.id}`, { text: entry.read(), ...changes }));
  return ask({ title: `Note at ${when}`, body: [entry.element], confirm: "Save note", action });
}

/** @type {typeof editNote} */
export const deleteNote = (path, note, when) =>
  askToDestroy(`Delete the note at ${when}?`, note.text, "Delete note", () => api.delete(`${path}/notes/${note.id}`));
