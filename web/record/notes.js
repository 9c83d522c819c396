/** The dialogs that edit and delete a note, wherever it is listed. */
import { api } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { ask } from "../lib/forms.js";
import { page } from "../lib/page.js";
import { Draft, textEntry } from "../lib/edits.js";

/** @typedef {{ id: number, time_s: number, end_s: number | null, text: string | null, author: string, mine: boolean, version: number }} Note */

export const READERS =
  page.user?.role === "engineer" ? "Everyone who can open this session will read it." : "Engineers see when a note was made, never what it says.";

/** @param {Note} note */
export const mayDelete = (note) => note.mine || page.user?.role === "admin";

/**
 * If it was changed elsewhere meanwhile, the first save shows that change and keeps what was typed.
 * @param {string} path The session's, in the API.
 * @param {Note} note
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
  ask({
    title: `Delete the note at ${when}?`,
    body: [note.text && el("p", {}, note.text)],
    confirm: "Delete note",
    danger: true,
    action: () => api.delete(`${path}/notes/${note.id}`),
  });
