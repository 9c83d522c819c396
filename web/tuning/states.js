/** Proposals, and what a core reports, in words. */
import { badge } from "../lib/components.js";
import { clock, timeOfDay } from "../lib/format.js";

export const OPEN = ["checking", "pending", "approved"];
export const CONTROLLERS = { compensated: "Compensated", rigid: "Rigid PID" };
/** Why a change was declined, in words that engineers may read. */
export const CAUSES = {
  not_now: "This is not a good moment.",
  not_needed: "The patient walks well as it is.",
  too_large: "The change is too large.",
  talk_first: "Talk to me first.",
};

/** @type {Record<Api.ProposalSummary["state"], [string, import("../lib/components.js").Tone]>} */
const BADGES = {
  checking: ["Rehearsing", "info"],
  refused: ["Refused", "bad"],
  pending: ["Waits for approval", "info"],
  approved: ["Not yet applied", "warn"],
  applied: ["Applied", "good"],
  reverted: ["Undone by the robot", "bad"],
  rejected: ["Rejected", ""],
  expired: ["Expired", ""],
};

/** @type {(proposal: Api.ProposalSummary) => HTMLElement} */
export const stateBadge = ({ state }) => badge(...BADGES[state]);

/** @param {Api.ProposalSummary} proposal */
export function stateSentence({ state, message, author, decider, version, expires_at, applied_s, first_step, reverted_s, session_start_s, cause }) {
  const at = (/** @type {number | null} */ time_s) => clock(time_s === null ? null : time_s - (session_start_s ?? 0));
  const rejection = decider?.id === author.id ? "Withdrawn" : "Declined";
  const sentences = {
    checking: ["It is being rehearsed on a model of this patient and their robot."],
    refused: ["It was refused, and nothing has changed.", message],
    pending: [`It passed its rehearsal. A physiotherapist has until ${timeOfDay(expires_at)} to approve it.`, message],
    approved: [`Approved by ${decider?.name}, and not yet applied: the robot has not confirmed it.`],
    applied: [
      `Approved by ${decider?.name}, as version ${version}.`,
      message ?? `The robot took it at ${at(applied_s)}${first_step ? `, from step ${first_step}` : ""}.`,
    ],
    reverted: [`Version ${version} was undone at ${at(reverted_s)}, and the last good tuning is back.`, message],
    rejected: [`${rejection} by ${decider?.name}.`, cause && CAUSES[cause], message],
    expired: ["It has expired, and was not applied.", message],
  };
  return sentences[state].filter(Boolean).join(" ");
}

/** Whether the robot runs on something other than it should. @param {Api.CoreView} core */
export const isAmiss = ({ differs, suspended, version, current }) => differs || suspended || (version !== null && !current);

/** The version in force, and from which step. @param {Api.CoreView} core */
export function inForce({ version, first_step, moved }, running = true) {
  if (version === null) return "";
  const since = first_step ? `, from step ${first_step}` : running ? ", from the next step" : "";
  return `${moved ? "Another patient's tuning" : "Tuning"} version ${version}${since}`;
}

/** @param {Api.CoreView} core */
export function coreSentence({ version, waiting, ramping, good_version, differs, current, suspended }) {
  if (version === null) return "The robot has not reported its tuning yet.";
  const trial = version === good_version ? "" : `, on trial: if it misbehaves, version ${good_version} comes back`;
  const sentences = [
    `The robot ${ramping ? "is easing into" : "runs on"} tuning version ${version}${trial}.`,
    waiting !== null && `Version ${waiting} waits until both feet are down.`,
    differs && "The values that it reports are not those of that version.",
    suspended && "That version is suspended: the Tuning tab says why.",
    !current && "The patient's current version has other values.",
  ];
  return sentences.filter(Boolean).join(" ");
}
