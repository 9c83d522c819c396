/** A card whose plot the server computes. */
import { coalesced } from "../lib/coalesced.js";
import { el, fill, find } from "../lib/dom.js";
import { messageOf } from "../lib/notify.js";
import { plot } from "../lib/plot.js";

/**
 * A plot with the words below it, or the reason why there is none.
 * @typedef {{ figure: () => import("../lib/plot.js").Figure, caption: import("../lib/dom.js").Child[] } | { none: string }} Result
 */

/** A run of zooms or of key presses is over before the card asks for anything. */
const SETTLE_MS = 300;

/**
 * It computes only while it is in sight, and never shows a result as current once what it describes has changed.
 * @param {HTMLElement} card It holds a `.plot` and a `.caption`.
 * @param {() => Promise<Result>} compute
 * @returns {() => void} Call it when the result is out of date.
 */
export function analysisCard(card, compute) {
  const [element, caption] = [find(".plot", HTMLElement, card), find(".caption", HTMLElement, card)];
  const reason = el("p", { class: "empty", hidden: true });
  element.after(reason);
  let [wanted, shown, inSight, timer] = [1, 0, false, 0];

  const refresh = coalesced(async () => {
    const turn = wanted;
    if (!inSight || shown === turn) return;
    const result = await compute().catch((error) => ({ none: messageOf(error) }));
    if (turn !== wanted) return;
    element.hidden = "none" in result;
    reason.hidden = !element.hidden;
    reason.textContent = "none" in result ? result.none : "";
    fill(caption, "none" in result ? [] : result.caption);
    if ("figure" in result) await plot(element, result.figure);
    shown = turn;
    card.ariaBusy = String(shown !== wanted);
  });

  card.ariaBusy = "true";
  new IntersectionObserver((entries) => {
    inSight = entries[entries.length - 1].isIntersecting;
    refresh();
  }).observe(card);
  return () => {
    wanted++;
    card.ariaBusy = "true";
    clearTimeout(timer);
    timer = setTimeout(refresh, SETTLE_MS);
  };
}
