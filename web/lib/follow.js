/** Keeps a part of the page up to date with other people's changes and with what runs, or says that it is not. */
import { ApiError, isUnanswered, pause, send, url } from "./http.js";
import { showError } from "./notify.js";
import { howOld, showStale } from "./stale.js";

const PULSE_MS = 500;
const PATIENCE_MS = 3000;
/** With the check's period, the page owns up within 2 s. */
const STALE_MS = 1700;
const CHECK_MS = 100;
/** A page that is busy, as while Plotly loads, cannot hear the server. No more than this of the gap between two checks counts as waiting. */
const LONGEST_GAP_MS = 300;

/**
 * @typedef {object} Following
 * @property {string[]} tables The server's. It is fetched again whenever one of them changes.
 * @property {() => unknown} refresh
 * @property {() => boolean} [running] While this holds, it changes by itself, and is fetched at every pulse.
 * @property {() => boolean} [until] Once this holds, it cannot change any more.
 */

/** @typedef {{ at: number, waitedMs: number }} Moment */

/** When each part was last known to be right, and why it no longer is. @type {Set<{ right: Moment, cause: string }>} */
const parts = new Set();
/** @type {Moment} */
let checked = { at: performance.now(), waitedMs: 0 };

function check() {
  const gapMs = performance.now() - checked.at;
  checked = { at: checked.at + gapMs, waitedMs: checked.waitedMs + (document.hidden ? gapMs : Math.min(gapMs, LONGEST_GAP_MS)) };
  const [oldest] = [...parts].sort((one, other) => one.right.at - other.right.at);
  const isStale = oldest && checked.waitedMs - oldest.right.waitedMs > STALE_MS;
  showStale("pulse", isStale ? `Stale. ${howOld((checked.at - oldest.right.at) / 1000)} ${oldest.cause || "Waiting for the server…"}` : "");
}

setInterval(check, CHECK_MS);

/**
 * Fetch it now, and from then on when it is due. A hidden page asks for nothing.
 * @param {Following} following
 * @returns {Promise<void>} Settles with the first fetch, whose failure is the caller's to show.
 */
export async function follow({ tables, refresh, running, until }) {
  const part = { right: checked, cause: "" };
  const pulse = async () => (await send("GET", url("/api/pulse", { table: tables }), { timeoutMs: PATIENCE_MS })).data.revision;
  let known = "";

  /** @param {Promise<string>} asked */
  async function catchUp(asked) {
    const [asking, revision] = [checked, await asked];
    if (revision !== known || running?.()) await refresh();
    [known, part.right, part.cause] = [revision, asking, ""];
  }

  /** @param {unknown} error */
  function blame(error) {
    const isSignedOut = error instanceof ApiError && error.status === 401;
    part.cause = isSignedOut ? "You are signed out: reload the page." : error instanceof ApiError && !isUnanswered(error) ? error.message : "";
    if (!(error instanceof ApiError)) showError(error);
  }

  async function keepUp() {
    if (!parts.has(part)) parts.add(Object.assign(part, { right: checked }));
    while (!until?.()) {
      await pause(PULSE_MS);
      if (!document.hidden) await catchUp(pulse()).catch(blame);
    }
    parts.delete(part);
  }

  if (until?.()) return void (await refresh());
  if (running?.()) parts.add(part); // Any other has nothing to show, and so nothing old, until its first fetch.
  // The revision is read first, so that no change can slip between it and the fetch.
  await catchUp(pulse().catch(() => "unknown")).finally(() => void keepUp());
}
