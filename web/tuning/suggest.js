/** "Suggest gains": a search on the server, which ends in an ordinary proposal. */

import { api } from "../lib/api.js";
import { el, fill, find, setProgress, setText } from "../lib/dom.js";
import { percent } from "../lib/format.js";
import { ask, onClick } from "../lib/forms.js";
import { path } from "../patients/header.js";
import { forRobot } from "./robot.js";

const STARTS = [
  ["current", "The current gains", "Small steps from what this patient walks with."],
  ["lqr", "LQR", "Joint gains designed afresh on this patient's linear model."],
];

/**
 * Gives the function that follows the search. Call it regularly.
 * @param {{ current: () => number, open: (proposal: { id: number }) => unknown }} page
 */
export async function offerSuggestions({ current, open }) {
  const [element, button] = [find("#search"), find("#suggest", HTMLButtonElement)];
  const [text, bar] = [el("p", { class: "grow" }), el("progress", { "aria-label": "Search" })];
  const cancel = onClick(el("button", { class: "small" }, "Cancel"), () => job && api.post(`/api/jobs/${job.id}/cancel`));
  fill(element, el("div", { class: "row" }, text, cancel), bar);
  /** @type {Api.JobView | undefined} */
  let job;

  /** @param {Api.JobView | undefined} latest */
  function show(latest) {
    job = latest && ["queued", "running"].includes(latest.state) ? latest : undefined;
    const share = job?.progress?.fraction;
    element.hidden = !job && !latest?.message;
    cancel.hidden = bar.hidden = !job;
    button.disabled = Boolean(job);
    setText(text, job ? `Searching for better gains by rehearsals… ${share ? percent(share) : ""}` : (latest?.message ?? ""));
    setProgress(bar, share || null);
    if (latest?.result?.proposal_id) open({ id: Number(latest.result.proposal_id) });
  }

  const choices = STARTS.map(([value, name, hint], index) => {
    const radio = el("input", { type: "radio", name: "start", value, checked: index === 0 });
    return el("label", { class: "choice" }, radio, name, el("span", { class: "hint" }, hint));
  });
  const body = [
    el("p", {}, "Some twenty rehearsals look for a smaller toe error. What they find becomes a proposal in your name, which still needs approval."),
    el("fieldset", {}, el("legend", {}, "Start from"), el("div", { class: "choices" }, choices)),
  ];
  /** @param {import("../lib/forms.js").Fields} values */
  const action = async (values) => show(await api.post(`${path}/tuning/suggestions`, { base_version: current(), start: values.get("start"), ...forRobot }));
  button.addEventListener("click", () => ask({ title: "Suggest gains", body, confirm: "Search", action }));
  show((await api.get(`${path}/tuning/suggestions`))[0]);
  return async () => {
    const latest = job && (await api.get(`/api/jobs/${job.id}`));
    if (job && latest?.id === job.id) show(latest);
  };
}
