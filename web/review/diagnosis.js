/** What is wrong with a session's sensors or its log file, and which checks could look. */
import { api } from "../lib/api.js";
import { badge, card, empty, table } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { number, words } from "../lib/format.js";
import { button } from "../lib/forms.js";
import { page } from "../lib/page.js";
import { sinceStart } from "../lib/session-clock.js";
import { reasonsOf } from "../record/doubts.js";
import { path, refreshSession } from "../sessions/header.js";
import { hasEnded } from "../sessions/session.js";

/**
 * A finding of an earlier release has no `corrections` and no `mended`.
 * @typedef {{ fault: string, where: string, what: string, remedy: string, corrections?: object[], mended?: boolean }} Finding
 * @typedef {{ id: number, time_s: number, data: Finding }} Fault
 */
/** @typedef {{ kind: string, title: string, ran: boolean, note: string }} Check */

/**
 * One button for each cause that the finding names.
 * @param {Fault} fault
 */
function correctionButtons({ id, data: { where, corrections = [] } }) {
  /** @param {number} choice */
  async function correct(choice) {
    const session = await api.post(`${path}/corrections`, { event_id: id, choice }, { slow: true });
    location.assign(`/sessions/${session.id}/diagnosis`);
  }
  const labels = corrections.map((_, choice) => (corrections.length > 1 ? `Correct cause ${choice + 1}` : "Correct and analyse again"));
  const buttons = labels.map((label, choice) => button(label, () => correct(choice), { class: "small primary", "aria-label": `${label}: ${where}` }));
  return buttons.length > 0 && el("div", { class: "corrections" }, buttons);
}

/** With the causes that it numbers as a list, like their buttons. @param {string} what */
function described(what) {
  const [lead, ...causes] = what.split(/(?<=\.) \(\d\) /);
  const items = causes.map((cause) => el("li", {}, cause));
  return [lead, items.length > 0 && el("ol", { class: "causes" }, items)];
}

/**
 * @param {string} label
 * @param {Fault[]} faults
 * @param {boolean} mayCorrect
 */
function faultTable(label, faults, mayCorrect) {
  /** @type {import("../lib/components.js").Column<Fault>[]} */
  const columns = [
    { title: "Fault", cell: ({ data }) => badge(words(data.fault), data.mended ? "info" : "warn") },
    { title: "Where", cell: ({ data }) => data.where.split(" ").flatMap((word) => [/^(or|and)$/.test(word) ? word : el("code", {}, word), " "]) },
    { title: "From", numeric: true, cell: ({ time_s }) => number(sinceStart(time_s), 1, "s") },
    { title: "What", cell: ({ data }) => described(data.what) },
    { title: "What to do", cell: (fault) => [fault.data.remedy, mayCorrect && correctionButtons(fault)] },
  ];
  return table(label, columns, faults);
}

/** For a session that a correction made. @param {Api.SessionView} current */
function correctedNotice({ source, source_session_id: earlier, stored_robot: robot, options }) {
  if (source !== "log" || !earlier) return null;
  const link = el("a", { href: `/sessions/${earlier}/diagnosis` }, `session ${earlier}`);
  const where = options.kept_with_robot
    ? `The correction is in the mapping of ${robot} too, for its next logs.`
    : "The correction holds for this log only. An engineer can keep one in the mapping of a stored robot.";
  return el("p", { class: "notice", role: "status" }, "This is the log of ", link, `, analysed again with a correction. ${where}`);
}

/**
 * @param {Check[]} checks
 * @param {Fault[]} faults
 * @param {boolean} running
 */
function checkTable(checks, faults, running) {
  /** Its rank, badge and tone: what needs attention comes first. @param {Check} check @returns {[number, string, Parameters<typeof badge>[1]?]} */
  function result({ kind, ran, note }) {
    const found = faults.filter(({ data }) => data.fault === kind);
    if (found.length) return found.every(({ data }) => data.mended) ? [1, "Mended", "info"] : [0, "Fault found", "warn"];
    if (!ran) return [2, running ? "Not checked yet" : "Not checked"];
    return note ? [3, "Checked in part", "info"] : [4, "Checked", "good"];
  }
  const rows = checks.map((check) => ({ ...check, result: result(check) })).sort((a, b) => a.result[0] - b.result[0]);
  /** @type {import("../lib/components.js").Column<(typeof rows)[number]>[]} */
  const columns = [
    { title: "Check", cell: ({ title }) => title },
    { title: "Result", cell: ({ result: [, text, tone] }) => badge(text, tone) },
  ];
  if (checks.some(({ note }) => note)) columns.push({ title: "What was left out, and why", cell: ({ note }) => note });
  return table("Checks", columns, rows, "compact");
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
  const kinds = ["sensor_fault", "log_fault", "checks", "analyser_fault", "doubt"];
  const events = await Promise.all(kinds.map((kind) => api.get(`${path}/events`, { kind })));
  const fetched = JSON.stringify([current.state, events]);
  isFinal = hasEnded(current);
  if (fetched === shown) return;
  shown = fetched;
  const [faults, inFile, lists, failures, doubts] = /** @type {[(Api.EventView & Fault)[], ...{ data: Record<string, any> }[][]]} */ (events);
  const checks = lists.at(-1)?.data.checks ?? [];
  const failure = failures.find(({ data }) => ["diagnosis", "findings"].includes(data.analyser));
  const cut = checks.length > 0 && current.state === "interrupted" && "The session was interrupted, so its last seconds may not be checked.";
  const caveat = failure ? `The diagnosis stopped, and the rest is not checked. ${failure.data.detail}` : cut;
  const [standing, mended] = [faults.filter(({ data }) => !data.mended), faults.filter(({ data }) => data.mended)];
  const mayCorrect = current.source === "log" && isFinal && standing.some(({ data }) => data.corrections?.length);
  const allMended = mended.length > 0 && empty("No fault remains", "All that was found has been mended, as the next table says.");
  const found = standing.length ? faultTable("Sensor faults", standing, mayCorrect) : allMended || noFault(checks, current, !caveat);
  const isKept = current.stored_robot && page.user?.role !== "physiotherapist";
  const keeping = isKept ? `, and goes into the mapping of ${current.stored_robot}` : "";
  const hint = `A correction makes a new session from the same file${keeping}. This session and its file stay as they are.`;
  const costs = reasonsOf(doubts.map(({ data }) => ({ reason: data.reason }))).join(" ");
  const notices = [caveat, costs].map((text) => text && el("p", { class: "notice warn" }, text));
  const flaws = inFile.map(({ data }) => el("li", {}, data.what ?? data.detail));
  fill(
    find("#findings"),
    correctedNotice(current),
    card("Sensors", notices, found, mayCorrect && el("p", { class: "hint" }, hint)),
    mended.length > 0 && card("Mended", el("p", {}, "These were put right before any figure was computed."), faultTable("Mended faults", mended, false)),
    flaws.length > 0 && card("The log file", el("ul", {}, flaws)),
    checks.length > 0 ? card("Checks", checkTable(checks, faults, !isFinal)) : faults.length > 0 && card("Checks", el("p", {}, whyUnchecked(current))),
  );
}

await follow({ tables: ["sessions"], refresh: show, until: () => isFinal });
