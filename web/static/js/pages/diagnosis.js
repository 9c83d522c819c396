/** What is wrong with a session's sensors or its log file, where, and what to do. */
import { api } from "../lib/api.js";
import { badge, card, empty, table } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { number, words } from "../lib/format.js";
import { showError } from "../lib/notify.js";
import { session, showState } from "../lib/session-header.js";
import { hasEnded } from "../lib/sessions.js";

/** @typedef {{ time_s: number, data: { fault: string, where: string, what: string, remedy: string } }} Fault */

const POLL_MS = 5000;
const CHECKED = "timing, stuck and clipped sensors, units, gyro bias, mounting, sides, delay, weight and vibration";
const path = `/api/sessions/${session.id}`;

/** @type {import("../lib/components.js").Column<Fault>[]} */
const columns = [
  { title: "Fault", cell: ({ data }) => badge(words(data.fault), "warn") },
  { title: "Where", cell: ({ data }) => el("code", {}, data.where) },
  { title: "From", numeric: true, cell: ({ time_s }) => number(time_s, 1, "s") },
  { title: "What", cell: ({ data }) => data.what },
  { title: "What to do", cell: ({ data }) => data.remedy },
];

let running = !hasEnded(session);

async function show() {
  const current = await api.get(path);
  /** @type {[Fault[], { data: { detail: string } }[]]} */
  const [faults, inFile] = await Promise.all([
    api.get(`${path}/events`, { kind: "sensor_fault" }),
    api.get(`${path}/events`, { kind: "log_fault" }),
  ]);
  running = !hasEnded(current);
  const none = running
    ? empty("No sensor fault so far", `Every ten seconds of the walk are checked for ${CHECKED}.`)
    : empty("No sensor fault was found", `The checks cover ${CHECKED}.`);
  showState(current);
  fill(
    find("#findings"),
    card("Sensors", faults.length ? table("Sensor faults", columns, faults) : none),
    inFile.length > 0 && card("The log file", el("ul", {}, inFile.map(({ data }) => el("li", {}, data.detail)))),
  );
}

async function poll() {
  await show().catch(showError);
  if (running) setTimeout(poll, POLL_MS);
}

await poll();
