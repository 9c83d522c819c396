/** Keeps a part of the page up to date with other people's changes and with what runs, or says that it is not. */
import { ApiError, isUnanswered, pause, send, url } from "./http.js";
import { showError } from "./notify.js";
import { howOld, showStale } from "./stale.js";

const PULSE_MS = 500;
const PATIENCE_MS = 3000;
/** With the check's period, the page owns up within 2 s. */
const STALE_MS = 1700;
const CHECK_MS = 100;

/**
 * @typedef {object} Following
 * @property {string[]} tables The server's. It is fetched again whenever one of them changes.
 * @property {() => unknown} refresh
 * @property {() => boolean} [running] While this holds, it changes by itself, and is fetched at every pulse.
 * @property {() => boolean} [until] Once this holds, it cannot change any more.
 */

/** When each part was last known to be right, and why it no longer is. @type {Set<{ rightAt: number, cause: string }>} */
const parts = new Set();
let checking = 0;

function check() {
  const [oldest] = [...parts].sort((one, other) => one.rightAt - other.rightAt);
  const ageMs = oldest ? performance.now() - oldest.rightAt : 0;
  showStale("pulse", ageMs > STALE_MS ? `Stale. ${howOld(ageMs / 1000)} ${oldest.cause || "Waiting for the server…"}` : "");
}

/**
 * Fetch it now, and from then on when it is due. A hidden page asks for nothing.
 * @param {Following} following
 * @returns {Promise<void>} Settles with the first fetch, whose failure is the caller's to show.
 */
export async function follow({ tables, refresh, running, until }) {
  const part = { rightAt: performance.now(), cause: "" };
  const pulse = async () => (await send("GET", url("/api/pulse", { table: tables }), { timeoutMs: PATIENCE_MS })).data.revision;
  let known = "";

  /** @param {Promise<string>} asked */
  async function catchUp(asked) {
    const [askedAt, revision] = [performance.now(), await asked];
    if (revision !== known || running?.()) await refresh();
    [known, part.rightAt, part.cause] = [revision, askedAt, ""];
  }

  /** @param {unknown} error */
  function blame(error) {
    const isSignedOut = error instanceof ApiError && error.status === 401;
    part.cause = isSignedOut ? "You are signed out: reload the page." : error instanceof ApiError && !isUnanswered(error) ? error.message : "";
    if (!(error instanceof ApiError)) showError(error);
  }

  async function keepUp() {
    while (!until?.()) {
      await pause(PULSE_MS);
      if (!document.hidden) await catchUp(pulse()).catch(blame);
    }
    parts.delete(part);
  }

  if (until?.()) return void (await refresh());
  parts.add(part);
  checking ||= setInterval(check, CHECK_MS);
  // The revision is read first, so that no change can slip between it and the fetch.
  await catchUp(pulse().catch(() => "unknown")).finally(() => void keepUp());
}
