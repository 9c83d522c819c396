/** The staged changes, and the one button that sends them. */

import { ApiError, api } from "../lib/api.js";
import { el, fill, find, setText } from "../lib/dom.js";
import { onSubmit } from "../lib/forms.js";
import { path } from "../patients/header.js";
import { forRobot } from "./robot.js";
import { changeList, difference, labelOf, valuesAfter } from "./schema.js";

/**
 * @param {import("./draft.js").Draft} draft
 * @param {{ refresh: () => Promise<void>, proposed: (proposal: Api.ProposalSummary) => unknown }} page
 */
export function showStaged(draft, { refresh, proposed }) {
  const form = find("#staged", HTMLFormElement);
  const reason = find("textarea", HTMLTextAreaElement, form);
  const [submit, discard] = [find("[type=submit]", HTMLButtonElement, form), find("#discard", HTMLButtonElement)];
  let current = draft.base;
  /** @type {Api.ProposalSummary[]} */
  let open = [];
  let shown = "";

  function showConflict() {
    if (current.version === draft.base.version) return fill(find("#conflict"));
    return fill(
      find("#conflict"),
      el("strong", {}, `Version ${current.version} came while you edited version ${draft.base.version}.`),
      changeList(difference(draft.base.values, current.values)),
      el("button", { type: "button", onclick: () => draft.rebase(current) }, `Keep my draft, on version ${current.version}`),
    );
  }

  function show() {
    const stale = current.version !== draft.base.version;
    if (stale && draft.empty) return draft.rebase(current);
    const { changes, faults } = draft;
    submit.disabled = stale || !changes.length || faults.length > 0;
    discard.disabled = draft.empty;
    const rivals = draft.empty ? [] : open.map(({ id, author }) => `Proposal ${id}, by ${author.name}, is still open.`);
    setText(find("#rivals"), rivals.length ? `${rivals.join(" ")} Once one change is applied, the others expire.` : "");
    const content = JSON.stringify([changes, faults, current.version, draft.base.version]);
    if (content === shown) return;
    shown = content;
    showConflict();
    fill(
      find("#draft"),
      faults.map(({ key, fault }) => el("p", { class: "field-error" }, `${labelOf(key)}: ${fault}`)),
      changes.length > 0 && changeList(changes),
      draft.empty && el("p", { class: "muted" }, "Edit a value to stage it. Nothing reaches the robot until it is rehearsed and approved."),
    );
  }

  /**
   * Replace the draft with these values.
   * @param {import("./schema.js").Values} values
   * @param {string} why
   */
  function stage(values, why) {
    draft.replace({}); // an empty draft moves to the current version
    draft.replace(values);
    reason.value = draft.empty ? "" : why;
  }

  onSubmit(form, async () => {
    const body = { base_version: draft.base.version, changes: valuesAfter(draft.changes), reason: reason.value, ...forRobot };
    const fields = find("#values", HTMLFieldSetElement);
    fields.disabled = true; // what is typed now would be cleared with the draft
    try {
      const proposal = await api.post(`${path}/proposals`, body);
      stage({}, "");
      await proposed(proposal);
    } catch (error) {
      if (!(error instanceof ApiError && error.body?.version)) throw error;
      await refresh();
    } finally {
      fields.disabled = false;
    }
  });
  discard.addEventListener("click", () => stage({}, ""));
  addEventListener("beforeunload", (event) => draft.empty || event.preventDefault());
  draft.addEventListener("change", show);
  show();

  /**
   * @param {Api.VersionView} version The current one.
   * @param {Api.ProposalSummary[]} proposals Those that are open.
   */
  function update(version, proposals) {
    [current, open] = [version, proposals];
    show();
  }
  return { stage, update };
}
