import { badge } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { timeSpan, words } from "../lib/format.js";

/** A running session whose source has sent nothing for so long is not shown as running well. */
const SILENT_S = 1.2;

/** @param {Api.SessionView} session */
export const hasEnded = ({ state }) => state === "finished" || state === "interrupted";

/** @param {Api.SessionView} session */
export function sourceLabel(session) {
  if (session.source === "session") return `Re-run of session ${session.source_session_id ?? "since erased"}`;
  if (session.source === "log") return `${session.source_session_id ? "Corrected log" : "Log"} ${session.log_name ?? ""}`.trim();
  if (session.source === "device") return "Robot";
  return words(session.source);
}

/** For a list. Whatever the source, a simulated walk says so. @param {Api.SessionView} session */
export const sourceCell = (session) => [session.source !== "simulator" && `${sourceLabel(session)} `, session.simulated && badge("Simulated", "info")];

/** Empty while it is not known, and for a log of IMUs alone. @param {Api.SessionView} session */
export const robotLabel = ({ stored_robot, robot }) => (robot || stored_robot ? `Robot: ${stored_robot ?? robot}` : "");

/** @param {Api.SessionView} session */
export function stateBadge(session) {
  if (session.outcome === "fall") return badge("Fall", "bad");
  if (session.outcome === "halted") return badge("Halted", "warn");
  if (session.outcome === "error") return badge("Failed", "bad");
  if (session.state === "interrupted") return badge("Interrupted", "warn");
  const silentS = session.progress ? 0 : (session.age_s ?? 0);
  if (silentS > SILENT_S) return badge(`Stale: no data for ${timeSpan(silentS)}`, "warn");
  return badge(words(session.state), hasEnded(session) ? "" : "good");
}

/** Its state, and whether it was left out or moved. @param {Api.SessionView} session */
export const stateBadges = (session) =>
  el("span", { class: "badges" }, stateBadge(session), session.left_out && badge("Left out", "warn"), session.moved && badge("Moved", "info"));

/** It never settles, so that the button stays locked while the next page loads. @param {Api.SessionView} session */
export const openSession = ({ id }) => new Promise(() => location.assign(`/sessions/${id}`));

/** @param {ReturnType<typeof import("../lib/components.js").pagedTable<Api.SessionView>>} list */
export const followSessions = (list) => list.follow(["sessions", "patients", "notes", "alerts", "observations"], (session) => !hasEnded(session));
