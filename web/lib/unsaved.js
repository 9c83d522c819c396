/**
 * Words that were typed and not yet saved. They may be clinical, so they are kept by this tab alone, and go
 * when it closes, when their writer signs out, or when someone else signs in.
 */
import { page } from "./page.js";

const ANYONES = "flexgait-unsaved-";
const MINE = `${ANYONES}${page.user?.id}-`;

/** @param {(name: string) => boolean} isSpared */
function forgetAllBut(isSpared) {
  for (const name of Object.keys(sessionStorage)) if (name.startsWith(ANYONES) && !isSpared(name)) sessionStorage.removeItem(name);
}

export const forgetUnsaved = () => forgetAllBut(() => false);
/** The sign-in page forgets nothing, as a writer whose sign-in lapsed is about to come back. */
export const forgetOthersUnsaved = () => forgetAllBut((name) => !page.user || name.startsWith(MINE));

/** @param {string} what The API's path of what is being written. */
export const unsaved = (what) => ({
  /** @returns {any} Null if nothing is kept. */
  read: () => JSON.parse(sessionStorage.getItem(MINE + what) ?? "null"),
  /** @param {unknown} value Null forgets it. */
  keep: (value) => (value === null ? sessionStorage.removeItem(MINE + what) : sessionStorage.setItem(MINE + what, JSON.stringify(value))),
});
