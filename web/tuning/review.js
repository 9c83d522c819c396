/** The dialog in which a physiotherapist decides on a proposal, in plain words. */

import { api } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { plainNumber } from "../lib/field-errors.js";
import { MILLIMETRES, timeOfDay, uncapitalised } from "../lib/format.js";
import { ask, field, select, showDialog } from "../lib/forms.js";
import { isEngineer, page } from "../lib/page.js";
import { theRobot } from "../lib/robots.js";
import { fetchProposal, rehearsalTable } from "./rehearsal.js";
import { labelOf, quantity, schema, scrollingList, sizeOf } from "./schema.js";
import { CAUSES } from "./states.js";

/** @type {(proposal: Api.ProposalSummary) => boolean} */
export const mayApprove = ({ state, author }) => state === "pending" && page.user?.role === "physiotherapist" && page.user.id !== author.id;

/** @param {Api.Change} change */
function inPlainWords(change) {
  const { unit = "", effect = "" } = schema.get(change.key) ?? {};
  const written = (/** @type {number} */ value) => (unit === "m" ? quantity(Number(plainNumber(value * MILLIMETRES)), "mm") : quantity(value, unit));
  const size = unit === "m" || unit === "s" ? `${written(change.after)} instead of ${written(change.before)}` : sizeOf(change);
  const outcome = change.after > change.before ? effect : `It is lowered. Raising it ${uncapitalised(effect)}`;
  return el("li", {}, el("span", {}, `${labelOf(change.key)}: `, el("strong", {}, size)), el("span", { class: "hint" }, outcome));
}

/** @param {import("./rehearsal.js").Proposal} proposal */
function rehearsedOn({ rehearsal, robot }) {
  if (rehearsal?.caveat) return el("p", { class: "notice warn" }, `It is for ${theRobot(robot)}. ${rehearsal.caveat}`);
  return el(
    "p",
    {},
    `It passed a rehearsal of both gaits, both modes and every other motion that it allows, on a model of this patient in ${theRobot(robot)}. The real walk can differ.`,
  );
}

/** @param {Api.TuningView} tuning @param {Api.ProposalSummary} proposal */
function whatFollows({ version, sessions: [receiver] }, { base_version, robot }) {
  if (version !== base_version) return `If you approve, the next session in ${theRobot(robot)} starts with this tuning. Other robots keep theirs.`;
  if (!receiver) return "No session is running. If you approve, the next one starts with this tuning.";
  const where = `${receiver.simulated ? "the simulated robot" : "the robot"} of session ${receiver.session_id}`;
  return `If you approve, ${where} eases into it once both feet are down. It goes back by itself if it shakes or sways too much in the next steps.`;
}

/**
 * Decline a proposal, or withdraw one's own.
 * @param {Api.ProposalSummary} proposal
 */
export function reject({ id, author }) {
  const verb = author.id === page.user?.id ? "Withdraw" : "Decline";
  return ask({
    title: `${verb} this change?`,
    body: [
      verb === "Decline" && field("What to tell the engineer", select({ name: "cause" }, { "": "Nothing", ...CAUSES })),
      field("Why (optional)", el("textarea", { name: "reason", rows: 2 }), isEngineer ? "" : "Engineers do not see this."),
    ],
    confirm: verb,
    action: (values) => api.post(`/api/proposals/${id}/reject`, { reason: values.get("reason"), cause: values.get("cause") || null }),
  });
}

/**
 * The dialog stays with this one proposal, whatever comes in meanwhile.
 * @param {Api.ProposalSummary} summary
 * @returns {Promise<void>} Settles when it closes.
 */
export async function review({ id, patient_id }) {
  const [proposal, tuning] = await Promise.all([fetchProposal(id), api.get(`/api/patients/${patient_id}/tuning`)]);
  const title = `${proposal.author.name} asks to change the tuning`;
  const dialog = el("dialog", { class: "review", "aria-label": title });
  const decline = async () => (await reject(proposal)) && dialog.close();
  const form = el(
    "form",
    { class: "stack" },
    el("h2", { tabindex: -1, autofocus: true }, title),
    el("blockquote", { class: "quoted" }, proposal.reason),
    scrollingList("What changes", proposal.changes.map(inPlainWords)),
    rehearsedOn(proposal),
    proposal.rehearsal && rehearsalTable(proposal.rehearsal),
    el("p", {}, whatFollows(tuning, proposal), el("span", { class: "muted" }, ` The request expires at ${timeOfDay(proposal.expires_at)}.`)),
    el(
      "div",
      { class: "row end" },
      el("button", { type: "button", class: "quiet", onclick: () => dialog.close() }, "Not now"),
      el("button", { type: "button", onclick: decline }, "Decline…"),
      el("button", { type: "submit", class: "primary" }, "Approve"),
    ),
  );
  await showDialog(dialog, form, "Approve", () => api.post(`/api/proposals/${id}/approve`));
}
