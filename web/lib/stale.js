/** The one notice that says that what the page shows is old. */
import { find, setText } from "./dom.js";
import { timeSpan } from "./format.js";

/** In order of precedence. @type {{ stream: string, pulse: string }} */
const warnings = { stream: "", pulse: "" };

/** @param {number} seconds */
export const howOld = (seconds) => `What you see is ${timeSpan(seconds)} old.`;

/**
 * @param {keyof typeof warnings} source
 * @param {string} warning Empty once it is up to date again.
 */
export function showStale(source, warning) {
  warnings[source] = warning;
  const shown = warnings.stream || warnings.pulse;
  const notice = document.querySelector("#stale");
  if (!notice) return; // the page has given way to an error
  setText(notice, shown);
  find("main").toggleAttribute("data-stale", Boolean(shown));
}
