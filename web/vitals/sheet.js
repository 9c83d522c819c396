/** Takes a reading at the bedside. It is no dialog: it covers the figures, and leaves the alerts and the robot's buttons in reach. */
import { api } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { onSubmit } from "../lib/forms.js";
import { send } from "../lib/http.js";
import { reportsOf } from "../sessions/live/reports.js";
import { vitalsEntry } from "./entry.js";

/** A reading that is saved this soon after its first digit is of now. */
const PROMPT_MS = 20_000;
const CLOCK_MS = 4000;

/** By the server's clock, as a tablet's may be wrong. @param {number} since As `performance.now` gave it. */
async function momentOf(since) {
  const { headers } = await send("GET", "/api/pulse", { timeoutMs: CLOCK_MS });
  return new Date(Date.parse(headers.get("Date") ?? "") - (performance.now() - since)).toISOString();
}

/**
 * The reading has the time and the posture of its first digit, whatever the robot does before it is saved.
 * @param {import("../sessions/live/stream.js").SessionStream} stream
 * @param {() => unknown} onClose
 */
export function vitalsSheet(stream, onClose) {
  const entry = vitalsEntry();
  const buttons = [el("button", { type: "button", onclick: close }, "Cancel"), el("button", { type: "submit", class: "primary" }, "Save vitals")];
  const footer = el("div", { class: "row end" }, el("h2", { class: "grow" }, "Vitals"), buttons);
  const form = el("form", { class: "card vitals-sheet", "aria-label": "Vitals" }, entry.element, footer);
  /** @type {{ begunAt?: number, takenAt?: string, isPostureChosen?: boolean }} */
  const reading = {};

  function close() {
    form.remove();
    onClose();
  }

  function followPosture() {
    const report = reportsOf(stream).motions;
    if (report && !reading.begunAt && !reading.isPostureChosen) entry.setPosture(report.seated ? "seated" : "standing");
  }

  form.addEventListener("keydown", ({ key }) => key === "Escape" && close());
  form.addEventListener("input", ({ target }) => {
    reading.isPostureChosen ||= target instanceof HTMLInputElement && target.name === "posture";
    reading.begunAt = entry.isEmpty() ? undefined : (reading.begunAt ?? performance.now());
  });
  onSubmit(form, async () => {
    const values = entry.read();
    if (reading.begunAt && performance.now() - reading.begunAt > PROMPT_MS) reading.takenAt ??= await momentOf(reading.begunAt);
    await api.post(`${stream.path}/vitals`, { ...values, taken_at: reading.takenAt }, { apart: true });
    close();
  });
  followPosture();
  return { form, followPosture, focus: entry.focus };
}
