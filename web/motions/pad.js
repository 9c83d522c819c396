/** At the bedside: a large button for each motion. What they show, and which are possible, is what the robot reports. */
import { api } from "../lib/api.js";
import { el, fill, setText } from "../lib/dom.js";
import { words } from "../lib/format.js";
import { onClick } from "../lib/forms.js";
import { stoolHeight } from "../lib/motions.js";
import { hasWork, reportsOf } from "../sessions/live/reports.js";
import { hasEnded } from "../sessions/session.js";
import { KEYS, SIZES } from "./buttons.js";
import { askForMode, askForRoutine, askToSit } from "./dialogs.js";

/** @typedef {import("../sessions/live/reports.js").Kinds["motions"]} Report */

/** Two taps on one key within this time are one. */
const BOUNCE_MS = 700;

/** @type {(label: string, action: () => unknown, icon?: string) => HTMLButtonElement} */
const key = (label, action, icon) => onClick(el("button", { type: "button" }, el("strong", {}, label), " ", el("small", { "data-icon": icon })), action);

/** @type {(button: HTMLButtonElement, caption: string, refusal: string | undefined) => void} */
function showKey(button, caption, refusal) {
  setText(button.children[1], caption);
  button.disabled = Boolean(refusal);
  button.title = refusal ?? "";
}

/** Why buttons are grey, or else what to do about the stool. That a standing robot cannot stand up needs no sentence. @param {Report} report */
function advice({ motions, refusals, seated, seat_height, seat_missed }) {
  const stool = `the stool behind the robot, at ${stoolHeight(seat_height)}`;
  if (refusals.rest) return refusals.rest;
  if (motions.slice(0, 2).includes("sit-down")) return `Have ${stool}.`;
  if (seat_missed && !motions.length) return `Put ${stool}, and try again.`;
  if (!refusals["stand-up"]) return seated && !motions.length ? "The patient is seated: stand up first." : "The routine ends seated, so no step can follow it.";
  return [...new Set(["sit-down", ...KEYS.map(({ kind }) => kind)].flatMap((kind) => refusals[kind] ?? []))].join(" ");
}

/** @type {import("../sessions/live/watch.js").WatchPanel} */
export function mount(element, { stream }) {
  const reports = reportsOf(stream);
  let [size, stale, tapped, tappedAt] = [1, false, "", -Infinity];

  /** @param {string} routine */
  function request(routine) {
    if (routine === tapped && performance.now() - tappedAt < BOUNCE_MS) return;
    [tapped, tappedAt] = [routine, performance.now()];
    return api.post(`${stream.path}/motions`, { routine });
  }

  /** @param {number} index */
  function choose(index) {
    size = index;
    render();
  }

  const sizes = SIZES.map((name, index) => el("button", { type: "button", onclick: () => choose(index) }, name));
  const keys = KEYS.map(({ label, icon, sizes }) => key(label, () => request(sizes[size].motion), icon));
  const [stand, sit] = [key("Stand up", () => request("stand-up")), key("Sit down…", () => askToSit(stream))];
  const [mode, routine] = [key("Mode…", () => askForMode(stream)), key("Routine…", () => askForRoutine(stream))];
  for (const each of [mode, routine]) each.className = "minor";
  const note = el("p", { id: "pad-note", role: "status" });
  const pad = el(
    "section",
    { class: "card pad", "aria-label": "Motions" },
    el("div", { class: "sizes", role: "group", "aria-label": "Size of a motion" }, sizes),
    el("div", { class: "keys" }, keys.slice(0, -1), mode, keys.slice(-1), stand, routine, sit),
    note,
  );

  function render() {
    const { session } = stream;
    const report = reports.motions;
    if (!session.takes_requests || !session.patient || hasEnded(session)) return fill(element);
    const obstacle = session.stopping ? "The session is ending." : stale ? "The page is out of touch with the robot." : report ? "" : "Waiting for the robot.";
    const refusal = (/** @type {string} */ kind) => obstacle || report?.refusals[kind];
    // The seat's two motions are never queued: by their turn, the stool or the patient might not be ready.
    const isBusy = Boolean(report && hasWork(report));
    for (const [index, each] of sizes.entries()) each.ariaPressed = String(index === size);
    for (const [index, { kind, sizes }] of KEYS.entries()) showKey(keys[index], sizes[size].amount, refusal(kind));
    const wait = isBusy ? "Wait until the robot has nothing left to do." : undefined;
    const stool = report?.seat_height ? `Stool at ${stoolHeight(report.seat_height)}` : "";
    showKey(stand, report?.seated ? "" : "Once seated", refusal("stand-up") || wait);
    showKey(sit, isBusy ? "Once it is still" : stool, refusal("sit-down") || wait);
    showKey(mode, words(reports.training?.mode ?? ""), obstacle);
    showKey(routine, session.source === "device" && session.options.routine ? "As planned" : "", refusal("rest"));
    setText(note, obstacle || (report ? advice(report) : ""));
    if (!pad.isConnected) fill(element, pad);
  }

  stream.on("feed", (label) => (stale = label === "STALE"));
  stream.on(["hello", "state", "feed", "reports"], render);
}
