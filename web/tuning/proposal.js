/** One proposal on the tuning page: where it stands, its rehearsal, and the steps around it. */
import { el, fill, find, setText } from "../lib/dom.js";
import { dateTime } from "../lib/format.js";
import { button } from "../lib/forms.js";
import { showError } from "../lib/notify.js";
import { page } from "../lib/page.js";
import { theRobot } from "../lib/robots.js";
import { fetchProposal, plotRehearsal, rehearsalTable } from "./rehearsal.js";
import { mayApprove, reject, review } from "./review.js";
import { changeList, valuesAfter } from "./schema.js";
import { stateBadge, stateSentence } from "./states.js";
import { stepsAround } from "./steps.js";

/** @import { Proposal } from "./rehearsal.js" */
/** @typedef {{ refresh: () => Promise<void>, stage: (values: import("./schema.js").Values, why: string) => unknown }} Actions */

const STAGES = ["Within bounds", "Rehearsal", "Approval", "Applied", "Trial on the robot"];
const ENDED_BADLY = ["refused", "rejected", "expired", "reverted"];

/**
 * @param {Proposal} proposal
 * @param {Api.CoreView | undefined} core That of its session, while it runs.
 */
function stages({ state, version, rehearsal, applied_s }, core) {
  const onTrial = core && (core.good_version ?? 0) < (version ?? 0);
  const stopped = version ? 3 : rehearsal?.passed ? 2 : 1;
  const reached = state === "reverted" || (state === "applied" && onTrial) ? 4 : state === "applied" ? 5 : stopped;
  // Once its session has ended, whether the trial was seen through is no longer reported.
  const shown = state === "applied" && (applied_s === null || !core) ? STAGES.slice(0, -1) : STAGES;
  const here = ENDED_BADLY.includes(state) ? "failed" : "now";
  return shown.map((name, index) =>
    el("li", { class: index < reached ? "done" : index === reached && here, "aria-current": index === reached ? "step" : null }, name),
  );
}

/**
 * @param {Api.ProposalSummary} proposal
 * @param {Actions} actions
 */
function buttons(proposal, { refresh, stage }) {
  const { state, author, changes, reason } = proposal;
  const mine = author.id === page.user?.id;
  return [
    mayApprove(proposal) && button("Review…", () => review(proposal).then(refresh), { class: "primary" }),
    mine && ["checking", "pending"].includes(state) && button("Withdraw…", () => reject(proposal).then(refresh)),
    ENDED_BADLY.includes(state) && button("Edit again", () => stage(valuesAfter(changes), reason)),
  ];
}

/**
 * Gives the function that shows a proposal. Call it as often as you like: it redraws what has changed.
 * @param {Actions} actions
 */
export function proposalCard(actions) {
  /** @type {{ id: number, update: ReturnType<typeof build> } | undefined} */
  let card;
  /**
   * @param {number} id
   * @param {Api.ProposalSummary | undefined} summary As it is now, if the page has just read it.
   * @param {Api.CoreView[]} cores
   */
  return (id, summary, cores) => {
    if (card?.id !== id) card = { id, update: build(find("#proposal"), id, actions) };
    return card.update(summary, cores);
  };
}

/**
 * @param {HTMLElement} element
 * @param {number} id
 * @param {Actions} actions
 */
function build(element, id, actions) {
  const [header, progress] = [el("div", { class: "card-header" }), el("progress", { "aria-label": "Rehearsal", hidden: true })];
  const [list, sentence] = [el("ol", { class: "stages", "aria-label": "Stages" }), el("p", { role: "status" })];
  const [about, plots, steps] = [el("div", { class: "columns" }), el("div", { class: "plots" }), el("div", { class: "stack tight" })];
  const rehearsed = el("div", { class: "stack tight", hidden: true }, el("h3", {}, "The rehearsal"), plots);
  fill(element, header, list, sentence, progress, about, steps, rehearsed);
  /** @type {Proposal | undefined} */
  let proposal;
  /** @type {(() => Promise<void>) | undefined} */
  let showSteps;
  let [stageKey, stepsDue] = ["", true];

  /** @param {Proposal} loaded */
  function draw(loaded) {
    const { author, created_at, base_version, reason, changes, rehearsal, robot } = loaded;
    const title = el("div", { class: "row" }, el("h2", {}, `Proposal ${id}`), stateBadge(loaded));
    title.append(el("span", { class: "muted small" }, `${author.name} · ${dateTime(created_at)} · from version ${base_version} · for ${theRobot(robot)}`));
    fill(header, title, el("div", { class: "row" }, buttons(loaded, actions)));
    sentence.className = ["refused", "reverted"].includes(loaded.state) ? "notice bad" : "";
    setText(sentence, stateSentence(loaded));
    const asked = el("div", { class: "stack tight" }, el("blockquote", { class: "quoted" }, reason), changeList(changes));
    fill(about, asked, rehearsal && rehearsalTable(rehearsal));
    element.hidden = false;
    rehearsed.hidden = !rehearsal?.proposed;
    if (rehearsal?.proposed && !plots.childElementCount) plotRehearsal(plots, rehearsal).catch(showError);
    if (loaded.applied_s !== null && loaded.session_id) showSteps ??= stepsAround(steps, loaded);
  }

  /** @type {(summary: Api.ProposalSummary | undefined, cores: Api.CoreView[]) => Promise<void>} */
  return async (summary, cores) => {
    if (!proposal || (summary && (summary.state !== proposal.state || summary.first_step !== proposal.first_step))) {
      const loaded = await fetchProposal(id);
      if (!header.isConnected) return;
      proposal = loaded;
      draw(loaded);
    }
    if (!proposal) return;
    const core = cores.find(({ session_id }) => session_id === proposal?.session_id);
    const key = JSON.stringify([proposal.state, core?.good_version]);
    if (key !== stageKey) fill(list, stages(proposal, core));
    stageKey = key;
    progress.hidden = proposal.state !== "checking";
    if (summary?.progress?.fraction) progress.value = summary.progress.fraction;
    if (showSteps && (core || stepsDue)) showSteps().catch(() => (stepsDue = true));
    stepsDue = Boolean(core) || !showSteps;
  };
}
