/** What is wrong with a session's sensors or its log file, and which checks could look. */
import { api } from "../lib/api.js";
import { badge, card, empty, table } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { number, words } from "../lib/format.js";
import { sinceStart } from "../lib/session-clock.js";
import { path, refreshSession } from "../sessions/header.js";
import { hasEnded } from "../sessions/session.js";

/** @typedef {{ time_s: number, data: { fault: string, where: string, what: string, remedy: string } }} Fault */
/** @typedef {{ kind: string, title: string, ran: boolean, note: string }} Check */

/** @type {import("../lib/components.js").Column<Fault>[]} */
const FAULT_COLUMNS = [
  { title: "Fault", cell: ({ data }) => badge(words(data.fault), "warn") },
  { title: "Where", cell: ({ data }) => el("code", {}, data.where) },
  { title: "From", numeric: true, cell: ({ time_s }) => number(sinceStart(time_s), 1, "s") },
  { title: "What", cell: ({ data }) => data.what },
  { title: "What to do", cell: ({ data }) => data.remedy },
];

/**
 * @param {Check[]} checks
 * @param {Fault[]} faults
 * @param {boolean} running
 */
function checkTable(checks, faults, running) {
  /** @param {Check} check */
  function result({ kind, ran, note }) {
    if (faults.some(({ data }) => data.fault === kind)) return badge("Fault found", "warn");
    if (!ran) return badge(running ? "Not checked yet" : "Not checked");
    return note ? badge("Checked in part", "info") : badge("Checked", "good");
  }
  const columns = [
    { title: "Check", cell: (/** @type {Check} */ check) => check.title },
    { title: "Result", cell: result },
    { title: "Remark", cell: (/** @type {Check} */ check) => check.note },
  ];
  return table("Checks", columns, checks, "compact");
}

/** Why a session has no record of its checks. @param {Api.SessionView} current */
function whyUnchecked(current) {
  if (!hasEnded(current)) return "The checks begin with the first samples.";
  if (current.end_s === null || current.state === "interrupted") return `No check is known to have run. ${current.message ?? "The session has no samples."}`;
  const remedy = current.robot ? "Choose “Run again” on its Signals tab" : "Upload its log again";
  return `This session has no record of which checks ran. ${remedy} to have it checked.`;
}

/**
 * @param {Check[]} checks
 * @param {Api.SessionView} current
 * @param {boolean} isWhole Whether the checks have seen, or will see, all of it.
 */
function noFault(checks, current, isWhole) {
  const ran = checks.filter((check) => check.ran).length;
  if (!ran) return empty(hasEnded(current) ? "Not checked" : "Not checked yet", checks.length ? "The table below says why." : whyUnchecked(current));
  if (!hasEnded(current)) return empty("No sensor fault so far", `${ran} of ${checks.length} checks have run. They look at ten seconds at a time.`);
  if (isWhole && checks.every((check) => check.ran && !check.note)) return empty("No sensor fault was found", `All ${ran} checks ran.`);
  return empty("Checked only in part", `The ${ran} of ${checks.length} checks that ran found nothing.`);
}

let [shown, isFinal] = ["", false];

async function show() {
  const current = await refreshSession();
  const kinds = ["sensor_fault", "log_fault", "checks", "analyser_fault"];
  const events = await Promise.all(kinds.map((kind) => api.get(`${path}/events`, { kind })));
  const fetched = JSON.stringify([current.state, events]);
  isFinal = hasEnded(current);
  if (fetched === shown) return;
  shown = fetched;
  const [faults, inFile, lists, failures] = /** @type {[Api.EventView[] & Fault[], ...{ data: Record<string, any> }[][]]} */ (events);
  const checks = lists.at(-1)?.data.checks ?? [];
  const failure = failures.find(({ data }) => ["diagnosis", "findings"].includes(data.analyser));
  const cut = checks.length > 0 && current.state === "interrupted" && "The session was interrupted, so its last seconds may not be checked.";
  const caveat = failure ? `The diagnosis stopped, and the rest is not checked. ${failure.data.detail}` : cut;
  const found = faults.length ? table("Sensor faults", FAULT_COLUMNS, faults) : noFault(checks, current, !caveat);
  const flaws = inFile.map(({ data }) => el("li", {}, data.what ?? data.detail));
  fill(
    find("#findings"),
    card("Sensors", caveat && el("p", { class: "notice warn" }, caveat), found),
    flaws.length > 0 && card("The log file", el("ul", {}, flaws)),
    checks.length > 0 ? card("Checks", checkTable(checks, faults, !isFinal)) : faults.length > 0 && card("Checks", el("p", {}, whyUnchecked(current))),
  );
}

await follow({ tables: ["sessions"], refresh: show, until: () => isFinal });
