/** One tap marks an event; a note can follow. */

import { api } from "../../lib/api.js";
import { el, fill, find } from "../../lib/dom.js";
import { clock } from "../../lib/format.js";
import { isUnanswered } from "../../lib/http.js";
import * as outbox from "../../lib/outbox.js";
import { sinceStart } from "../../lib/session-clock.js";
import { editNote } from "../../record/notes.js";

const SHOWN = 3;
/** Two taps within this time are one. */
const BOUNCE_MS = 500;

/** @param {import("../../sessions/live/stream.js").SessionStream} stream */
export function showMarks(stream) {
  const { path } = stream;
  const [button, list] = [find("#mark", HTMLButtonElement), find("#marks")];
  let [latest, shown, tappedAt] = [0, "", -Infinity];
  /** @type {Api.NoteView[]} */
  let notes = [];
  const when = (/** @type {{ time_s?: number }} */ { time_s = NaN }) => clock(sinceStart(time_s));

  async function refresh() {
    const turn = ++latest;
    // A fetch that is lost is made again when the stream comes back.
    const stored = await api.get(`${path}/notes`).catch((error) => (isUnanswered(error) ? notes : Promise.reject(error)));
    if (turn !== latest) return;
    notes = stored;
    render();
  }

  function render() {
    const posted = outbox.waiting().flatMap(([, letter]) => (letter.path === `${path}/notes` ? [letter.body] : []));
    const unsent = posted.filter(({ time_s }) => !notes.some((note) => note.time_s === time_s)).reverse();
    const newest = notes.toSorted((a, b) => b.id - a.id).slice(0, SHOWN);
    if (JSON.stringify([unsent, newest]) === shown) return;
    shown = JSON.stringify([unsent, newest]);
    const waiting = unsent.map((mark) => el("li", {}, el("strong", { class: "number" }, when(mark)), el("span", { class: "muted" }, "Waiting to be sent")));
    const focused = list.contains(document.activeElement) && document.activeElement?.id;
    fill(list, [...waiting, ...newest.map(item)].slice(0, SHOWN));
    if (focused) document.getElementById(focused)?.focus();
  }

  /** @param {Api.NoteView} note */
  function item(note) {
    const action = note.text ? "Edit" : "Add a note";
    const onclick = () => editNote(path, note, when(note)).then(refresh);
    const edit = el("button", { class: "quiet", id: `note-${note.id}`, "aria-label": `${action}, at ${when(note)}`, onclick }, action);
    return el("li", {}, el("strong", { class: "number" }, when(note)), el("span", {}, note.text || "Marked"), note.mine && edit);
  }

  button.addEventListener("click", () => {
    if (performance.now() - tappedAt < BOUNCE_MS) return;
    tappedAt = performance.now();
    const body = stream.mode === "replay" ? { time_s: stream.time } : { time_s: stream.now, live: true };
    void outbox.post({ path: `${path}/notes`, body, what: `The mark at ${when(body)} of session ${stream.session.id}` });
    render();
  });
  outbox.onSent(refresh);
  stream.on("hello", () => (button.disabled = stream.mode === "waiting"));
  stream.on(["hello", "notes"], refresh);
}
