/** A session's alerts, marks and notes as one list, in order of time. */
import { api } from "../lib/api.js";
import { badge, empty } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { standsFor } from "../lib/field-errors.js";
import { follow } from "../lib/follow.js";
import { clock } from "../lib/format.js";
import { button, enable, field, textInput } from "../lib/forms.js";
import { isEngineer } from "../lib/page.js";
import { onLogClock, sinceStart } from "../lib/session-clock.js";
import { MAY_BE_FALSE } from "./doubts.js";
import { addNote, deleteNote, editNote, mayDelete } from "./notes.js";

/** Seconds from "4:05", "1:04:05" or "245"; null for nothing. @param {string} text */
function parseClock(text) {
  if (!text.trim()) return null;
  if (!/^\d+(:[0-5]\d){0,2}$/.test(text.trim())) throw new Error(`“${text}” is not a time. Write it like 4:05.`);
  return text.split(":").reduce((seconds, part) => 60 * seconds + Number(part), 0);
}

/** @param {Api.SessionPath} path */
export function timeline(path) {
  const container = find("#timeline");
  let shown = "";
  const since = (/** @type {number} */ time) => clock(sinceStart(time));
  /** @type {(text: string, name: string, action: () => Promise<unknown>) => HTMLElement} */
  const change = (text, name, action) => button(text, () => action().then(refresh), { class: "small quiet", "aria-label": name });

  function add() {
    const time = (/** @type {string} */ name) => standsFor(textInput({ name, placeholder: "0:00" }), { name, typed: since });
    return addNote(path, {
      times: [field("At", time("time_s"), "If empty, at the end."), field("Until", time("end_s"), "For a stretch of the walk.")],
      readTimes: (values) => ["time_s", "end_s"].map((name) => parseClock(String(values.get(name)))).map((s) => (s === null ? null : onLogClock(s))),
      confirm: "Add note",
    });
  }

  /** @param {Api.NoteView} note */
  function noteParts(note) {
    const text = note.text ? el("p", {}, note.text) : el("p", { class: "muted" }, note.text === null ? "A clinical mark or note" : "Marked");
    const when = since(note.time_s);
    const actions = [
      note.mine && change(note.text ? "Edit…" : "Write…", `${note.text ? "Edit" : "Write"} the note at ${when}`, () => editNote(path, note, when)),
      mayDelete(note) && change("Delete…", `Delete the note at ${when}`, () => deleteNote(path, note, when)),
    ];
    return [el("div", {}, text, el("span", { class: "muted small" }, note.author)), el("div", {}, actions)];
  }

  /** @param {Api.AlertView} alert */
  function alertParts(alert) {
    const seen = alert.acknowledged_by ? `Acknowledged by ${alert.acknowledged_by}` : "Not acknowledged";
    const acknowledge = () => api.post(`${path}/alerts/${alert.number}/acknowledge`);
    return [
      el(
        "div",
        {},
        el("p", {}, badge("Alert", alert.urgent ? "bad" : "warn"), " ", alert.message, alert.doubt && ` ${MAY_BE_FALSE}`),
        el("span", { class: "muted small" }, seen),
      ),
      el("div", {}, !isEngineer && !alert.acknowledged_by && change("Acknowledge", `Acknowledge: ${alert.message}`, acknowledge)),
    ];
  }

  /** @param {Api.AlertView | Api.NoteView} entry */
  function item(entry) {
    const until = "end_s" in entry && entry.end_s !== null && `–${since(entry.end_s)}`;
    return el("li", {}, el("span", { class: "number muted" }, since(entry.time_s), until), "kind" in entry ? alertParts(entry) : noteParts(entry));
  }

  async function refresh() {
    const entries = (await Promise.all([api.get(`${path}/alerts`, undefined, { slow: true }), api.get(`${path}/notes`)])).flat();
    const fetched = JSON.stringify([sinceStart(0), entries]);
    if (fetched === shown) return;
    shown = fetched;
    const hadFocus = container.contains(document.activeElement);
    const items = entries.sort((one, other) => one.time_s - other.time_s).map(item);
    fill(container, items.length ? el("ol", { class: "timeline" }, items) : empty("Nothing to report", "No alert was raised, and nothing was marked."));
    if (hadFocus) find("#add-note").focus({ preventScroll: true });
  }

  enable("#add-note", () => add().then(refresh));
  return follow({ tables: ["alerts", "notes"], refresh });
}
