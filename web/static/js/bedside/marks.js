/** One tap marks an event; a note can follow. */
import { editNote } from "../clinic/notes.js";
import { api } from "../lib/api.js";
import { el, fill, find } from "../lib/dom.js";
import { clock } from "../lib/format.js";
import { onClick } from "../lib/forms.js";
import { messageOf } from "../lib/notify.js";

const SHOWN = 3;

/** @typedef {import("../clinic/notes.js").Note} Note */

/** @param {import("../live/stream.js").SessionStream} stream */
export function showMarks(stream) {
  const path = `/api/sessions/${stream.session.id}`;
  const [button, list] = [find("#mark", HTMLButtonElement), find("#marks")];
  let [latest, shown] = [0, ""];
  const when = (/** @type {Note} */ note) => clock(note.time_s - (stream.session.start_s ?? 0));

  async function refresh() {
    const turn = ++latest;
    /** @type {Note[]} */
    const notes = await api.get(`${path}/notes`);
    const newest = notes.toSorted((a, b) => b.id - a.id).slice(0, SHOWN);
    if (turn !== latest || JSON.stringify(newest) === shown) return;
    shown = JSON.stringify(newest);
    const focused = list.contains(document.activeElement) && document.activeElement?.id;
    fill(list, newest.map(item));
    if (focused) document.getElementById(focused)?.focus();
  }

  /** @param {Note} note */
  function item(note) {
    const action = note.text ? "Edit" : "Add a note";
    const onclick = () => editNote(path, note, when(note)).then(refresh);
    const edit = el("button", { class: "quiet", id: `note-${note.id}`, "aria-label": `${action}, at ${when(note)}`, onclick }, action);
    return el("li", {}, el("strong", { class: "number" }, when(note)), el("span", {}, note.text || "Marked"), note.mine && edit);
  }

  onClick(button, async () => {
    // Live, the server's newest sample is nearer to now than the page's.
    const time_s = stream.mode === "replay" ? stream.time : undefined;
    await api.post(`${path}/notes`, { time_s }).catch((error) => Promise.reject(new Error(`The event was not marked. ${messageOf(error)}`)));
    await refresh();
  });
  stream.on("hello", () => (button.disabled = stream.mode === "waiting"));
  for (const type of ["hello", "notes"]) stream.on(type, refresh);
}
