/** A robot's default tuning, and the search for a better one. */
import { api } from "../lib/api.js";
import { badge, card } from "../lib/components.js";
import { el, fill, setProgress, setText } from "../lib/dom.js";
import { dateTime, percent } from "../lib/format.js";
import { button } from "../lib/forms.js";

/** @type {Record<Api.DefaultTuning["origin"], [string, import("../lib/components.js").Tone, string]>} */
const ORIGINS = {
  "built-in": ["Built in", "good", "It has the size and the drives of the built-in exoskeleton, and so shares its tuning."],
  scaled: ["Not yet tuned", "warn", "Its gains are scaled from its model, and may fail their rehearsal. A search improves them, in about a minute."],
  search: ["Tuned", "good", "Its gains were scaled from its model, and improved by simulated rehearsals."],
  none: ["None", "", "It cannot be simulated, so nothing can be rehearsed on it. Its sessions are recorded, but it is sent no gains."],
};
const USE = "A patient starts from it until they are tuned for this robot. It is rehearsed for them first.";

/** @param {Api.DefaultTuning} tuning */
export const isSearching = ({ search }) => search?.state === "queued" || search?.state === "running";

/**
 * The buttons stay in place while the progress changes.
 * @param {`/api/robots/${number}`} path
 * @param {() => Promise<unknown>} refresh
 */
export function defaultTuningCard(path, refresh) {
  const [about, stage, bar] = [el("div", { class: "stack tight" }), el("p", { role: "status" }), el("progress", { "aria-label": "Search" })];
  const start = button("", () => api.post(`${path}/tuning/search`).finally(refresh));
  const cancel = button("Cancel", () => api.delete(`${path}/tuning/search`).finally(refresh), { class: "small" });
  const download = el("a", { class: "button", href: `${path}/tuning/export`, download: "" }, "Download");
  const progress = el("div", { class: "stack tight" }, stage, bar, el("div", { class: "row end" }, cancel));
  const buttons = el("div", { class: "row" }, start, download);
  const element = card("Default tuning", about, buttons, progress);
  let shown = "";

  /** @param {Api.RobotDetails} robot */
  function show({ built_in, default_tuning: tuning }) {
    const { origin, outdated, reasons, found_at, author, search } = tuning;
    const share = search?.progress?.fraction;
    progress.hidden = !isSearching(tuning);
    setText(stage, search?.progress ? `${search.progress.stage}… ${share ? percent(share) : ""}` : "Waiting for its turn…");
    setProgress(bar, share || null);
    [start.hidden, buttons.hidden, start.disabled] = [built_in, origin === "none", isSearching(tuning)];
    const facts = JSON.stringify([origin, outdated, found_at, search?.message]);
    if (facts === shown) return;
    shown = facts;
    const [title, tone, sentence] = ORIGINS[origin];
    setText(start, origin === "search" ? "Search again" : "Find a tuning");
    start.classList.toggle("primary", origin === "scaled");
    fill(
      about,
      el(
        "div",
        { class: "row" },
        reasons.length ? badge("Fails its rehearsal", "bad") : badge(title, tone),
        origin === "search" && el("span", { class: "muted small" }, `${author} · ${dateTime(found_at)}`),
      ),
      outdated && el("p", { class: "notice warn" }, `The tuning of ${dateTime(found_at)} was found for other files, and is no longer used.`),
      reasons.length > 0 && el("p", { class: "notice bad" }, `${reasons.join(" ")} Propose narrower limits for each patient, or mend its files.`),
      search?.state === "failed" && el("p", { class: "notice bad", role: "alert" }, el("strong", {}, "The search failed. "), search.message),
      !built_in && el("p", {}, sentence),
      origin !== "none" && el("p", { class: "hint" }, built_in ? "A patient starts from it until they are tuned." : USE),
    );
  }
  return { element, show };
}
