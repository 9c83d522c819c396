/** Marks wait here, through an outage or a reload, until the server has them. Every page sends what is waiting. */
import { newKey } from "./actions.js";
import { ApiError, isUnanswered, pause, send } from "./http.js";
import { messageOf, showError } from "./notify.js";
import { page } from "./page.js";

const PATIENCE_MS = 4000;
const RETRY_MS = 500;
const PREFIX = `flexgait-outbox-${page.user?.id}-`;

/** `what` names it for the user. @typedef {{ path: string, body: Record<string, any>, what: string, at: number }} Letter */

const sent = new EventTarget();
let sending = false;

/** Each with its key, the oldest first. @returns {[string, Letter][]} */
export const waiting = () =>
  Object.entries(localStorage)
    .filter(([name]) => name.startsWith(PREFIX))
    .map(([name, text]) => /** @type {[string, Letter]} */ ([name.slice(PREFIX.length), JSON.parse(text)]))
    .sort(([, one], [, other]) => one.at - other.at);

/** @param {() => unknown} listener */
export const onSent = (listener) => sent.addEventListener("sent", listener);

/** @param {Omit<Letter, "at">} letter It must hold no name and no note: it is kept in the browser. */
export function post(letter) {
  localStorage.setItem(PREFIX + newKey(), JSON.stringify({ ...letter, at: Date.now() }));
  return sendWaiting();
}

/** The server is away, or this user must sign in again. @param {unknown} error */
const isPassing = (error) => isUnanswered(error) || (error instanceof ApiError && [401, 403, 429, 503, 507].includes(error.status));

export async function sendWaiting() {
  if (sending) return;
  sending = true;
  for (let [next] = waiting(); next; [next] = waiting()) {
    const [key, { path, body, what }] = next;
    const reply = send("POST", path, { body, headers: { "Idempotency-Key": key }, timeoutMs: PATIENCE_MS });
    const failure = await reply.then(() => null).catch((error) => error);
    if (isPassing(failure)) {
      await pause(RETRY_MS);
      continue;
    }
    if (failure) showError(`${what} was not confirmed. ${messageOf(failure)}`);
    localStorage.removeItem(PREFIX + key);
    sent.dispatchEvent(new Event("sent"));
  }
  sending = false;
}
