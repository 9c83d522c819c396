/** Keeps a half-written note or summary through Escape and a reload. */
import { el, fill } from "../lib/dom.js";
import { unsaved } from "../lib/unsaved.js";

/** @typedef {Pick<import("../lib/edits.js").Draft, "discard"> & { unfinished: () => any, resume: (earlier: any) => string }} Writing */

/**
 * Bring back what was being written, and keep each change. Put `notice` in the form, and save through `save`.
 * @param {string} what The API's path of what is written.
 * @param {Writing} writing
 * @param {HTMLElement[]} fields
 */
export function keepUnsaved(what, writing, fields) {
  const [kept, notice] = [unsaved(what), el("div", { class: "notice info row", role: "status" })];
  const keep = () => kept.keep(writing.unfinished());
  function discard() {
    writing.discard();
    fill(notice);
    fields[0].dispatchEvent(new Event("input", { bubbles: true }));
  }
  const earlier = kept.read();
  const differences = earlier && writing.resume(earlier);
  if (earlier && writing.unfinished()) {
    const words = el("span", { class: "grow lines" }, differences || "This is what you had written. It is not saved yet.");
    fill(notice, words, el("button", { type: "button", class: "small", onclick: discard }, "Discard it"));
  }
  keep();
  for (const each of fields) each.addEventListener("input", keep);
  /** @param {() => Promise<unknown>} send */
  const save = (send) =>
    send()
      .then(() => fill(notice))
      .finally(keep);
  return { notice, save };
}
