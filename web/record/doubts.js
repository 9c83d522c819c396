/** Why some of a session's figures are withheld, or may be wrong. */
import { el, fill, find } from "../lib/dom.js";

/** What follows an alert that rests on a faulty sensor. */
export const MAY_BE_FALSE = "This may be false: it rests on a faulty sensor.";
/** What is said of a curve that does. */
export const NOT_SOUND = "Not to be trusted: it rests on a faulty sensor.";

/** @param {{ reason: string }[] | undefined} doubts */
export const reasonsOf = (doubts) => [...new Set(doubts?.map(({ reason }) => reason))];

/**
 * In the page's `#doubts`, which is hidden while there is none. A screen reader hears each reason once.
 * @param {{ reason: string }[] | undefined} doubts
 * @param {number | string} [sessionId] For a link to that session's diagnosis.
 */
export function showDoubts(doubts, sessionId) {
  const [element, text] = [find("#doubts"), reasonsOf(doubts).join(" ")];
  if (text === element.dataset.text) return;
  const link = sessionId !== undefined && el("a", { href: `/sessions/${sessionId}/diagnosis` }, "See the diagnosis");
  fill(element, text, " ", link);
  element.dataset.text = text;
  element.hidden = !element.classList.toggle("doubted", text !== "");
}

/** @param {Record<string, string>} spoilt A reply's reasons, by channel. */
export const doubtsOfChannels = (spoilt) => Object.values(spoilt).map((reason) => ({ reason }));

/**
 * A figure that is given though it may be wrong, and so belongs in no trend.
 * @param {Api.GaitMetrics} metrics
 * @param {string} key
 */
export const isUncertain = (metrics, key) => metrics.doubts.some(({ uncertain }) => uncertain.includes(key));
