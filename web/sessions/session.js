/** Sessions and patients as the API gives them, and the words for them. */
import { api } from "../lib/api.js";
import { badge, pagedTable } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { clock, dateTime, timeSpan, words } from "../lib/format.js";

/** A running session whose source has sent nothing for so long is not shown as running well. */
const SILENT_S = 1.2;

/** @typedef {{ id: number, code: string, name: string | null }} PatientName */
/** @typedef {{ affected_side: string | null, goal_steps: number | null, goal_walking_s: number | null }} Treatment As the session began. */
/**
 * @typedef {object} Session
 * @property {number} id
 * @property {PatientName | null} patient
 * @property {string} source
 * @property {number | null} source_session_id
 * @property {string | null} log_name
 * @property {boolean} simulated
 * @property {string | null} robot
 * @property {string | null} stored_robot
 * @property {string | null} started_by
 * @property {Treatment} treatment
 * @property {"starting" | "running" | "finished" | "interrupted"} state
 * @property {boolean} stopping
 * @property {{ stage: string, fraction: number | null } | null} progress
 * @property {string | null} warning
 * @property {string | null} outcome
 * @property {string | null} message
 * @property {string} created_at
 * @property {number | null} start_s
 * @property {number | null} end_s
 * @property {number | null} duration_s
 * @property {number | null} age_s
 * @property {Record<string, any>} options
 * @property {Record<string, any> | null} scores
 */

/** The name and code, or the code alone for a user who is not sent names. @param {PatientName} patient */
export const patientLabel = ({ name, code }) => (name ? `${name} (${code})` : code);

/** @param {Session} session */
export const hasEnded = ({ state }) => state === "finished" || state === "interrupted";

/** @param {Session} session */
export function sourceLabel(session) {
  if (session.source === "session") return `Re-run of session ${session.source_session_id ?? "since erased"}`;
  if (session.source === "log") return session.log_name ? `Log ${session.log_name}` : "Log";
  if (session.source === "device") return "Robot";
  return words(session.source);
}

/** Empty while it is not known, and for a log of IMUs alone. @param {Session} session */
export const robotLabel = ({ stored_robot, robot }) => (robot || stored_robot ? `Robot: ${stored_robot ?? robot}` : "");

/** @param {Session} session */
export function stateBadge(session) {
  if (session.outcome === "fall") return badge("Fall", "bad");
  if (session.outcome === "error") return badge("Failed", "bad");
  if (session.state === "interrupted") return badge("Interrupted", "warn");
  const silentS = session.progress ? 0 : (session.age_s ?? 0);
  if (silentS > SILENT_S) return badge(`Stale: no data for ${timeSpan(silentS)}`, "warn");
  return badge(words(session.state), hasEnded(session) ? "" : "good");
}

/** A cell's second line. @param {string | null} text */
const aside = (text) => text && el("div", { class: "muted small" }, text);

/** @type {import("../lib/components.js").Column<Session>[]} */
const COLUMNS = [
  { title: "Session", cell: ({ id }) => el("a", { href: `/sessions/${id}` }, `Session ${id}`) },
  { title: "Patient", cell: ({ patient }) => (patient ? patientLabel(patient) : el("span", { class: "muted" }, "None")) },
  { title: "Started", cell: ({ created_at, started_by }) => [dateTime(created_at), aside(started_by && `By ${started_by}`)] },
  {
    title: "Source",
    cell: (session) =>
      session.source === "simulator"
        ? badge("Simulated", "info")
        : [sourceLabel(session), " ", session.simulated && badge("Simulated", "info"), aside(robotLabel(session))],
  },
  { title: "Duration", numeric: true, cell: (session) => clock(session.duration_s) },
  { title: "State", cell: stateBadge },
];

/**
 * A paged table of sessions.
 * @param {HTMLElement} container
 * @param {() => import("../lib/api.js").Query} filter
 * @param {() => HTMLElement} whenEmpty
 */
export const sessionTable = (container, filter, whenEmpty) =>
  pagedTable(container, {
    label: "Sessions",
    columns: COLUMNS,
    load: (range) => api.page("/api/sessions", { ...filter(), ...range }),
    whenEmpty,
  });

/** @param {ReturnType<typeof sessionTable>} list */
export const followSessions = (list) => list.follow(["sessions", "patients"], (session) => !hasEnded(session));
