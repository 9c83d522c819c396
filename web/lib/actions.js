/**
 * An action happens once, when it was meant, or not at all.
 *
 * The page first asks for the server's clock. Nothing else is sent until that comes, so during a stall there is
 * nothing on its way that Cancel could not call back. The action then carries the moment of its tap, after which
 * the server lets it expire, and a key, which its retry carries too.
 */
import { ApiError, isUnanswered, pause, send } from "./http.js";
import { showError, stand } from "./notify.js";

const CLOCK_MS = 4000;
/** The server begins no action later than 10 s after its tap, so one that has timed out cannot surprise anyone. */
const REPLY_MS = 12_000;
export const SLOW_MS = 300_000;
const RETRY_MS = 500;
const NOT_SENT = "The server did not answer, so nothing was done. Check the connection, then try again.";
const UNKNOWN = "The server did not answer, so this may or may not be done. Try again: it will not be done twice.";

export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** The keys of the actions that were sent and got no reply, by method and path. @type {Map<string, string>} */
const unanswered = new Map();

/** The actions of one dialog, which its Cancel calls back. */
export class Scope {
  /** The open ones, the uppermost last. @type {Scope[]} */
  static open = [];
  /** @type {Set<string>} */
  routes = new Set();
  #ending = new AbortController();
  signal = this.#ending.signal;

  constructor() {
    Scope.open.push(this);
  }

  /**
   * End what is under way. If something had been sent, the user is told once its fate is known.
   * @param {string} name The action's, as on its button.
   * @param {Promise<unknown>} acting
   * @returns {Promise<boolean>} Whether it had been done all the same.
   */
  async close(name, acting) {
    this.#ending.abort();
    await acting.catch(() => {});
    Scope.open = Scope.open.filter((scope) => scope !== this);
    const keys = [...this.routes].flatMap((route) => unanswered.get(route) ?? []);
    for (const route of this.routes) unanswered.delete(route);
    if (!keys.length) return false;
    const notice = stand(`Cancelling “${name}”. It had been sent, and the server has yet to say whether it was done.`);
    const cancel = (/** @type {string} */ key) => insist(() => send("POST", `/api/actions/${key}/cancel`, { timeoutMs: CLOCK_MS }));
    const done = (await Promise.all(keys.map(cancel)).finally(() => notice.remove())).some(({ data }) => data.done);
    if (done) showError(`It was too late to cancel: “${name}” had been done already.`);
    return done;
  }
}

/**
 * Try until the server answers.
 * @template T
 * @param {() => Promise<T>} attempt
 * @param {() => unknown} [onWait]
 */
async function insist(attempt, onWait) {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!isUnanswered(error)) throw error;
    }
    onWait?.();
    await pause(RETRY_MS);
  }
}

/**
 * @typedef {object} Acting
 * @property {boolean} [slow] The server may work for minutes before it replies.
 * @property {boolean} [apart] It belongs to no dialog, so closing one does not call it back.
 * @property {() => unknown} [onWait] For Stop alone: it waits out an outage, and this is called meanwhile.
 */

/**
 * Send a request that changes something, and give its reply.
 * @param {string} method
 * @param {string} path
 * @param {unknown} body
 * @param {Acting} [acting]
 */
export function act(method, path, body, { slow, apart, onWait } = {}) {
  const [tappedMs, route, scope] = [performance.now(), `${method} ${path}`, apart ? undefined : Scope.open.at(-1)];
  const signal = scope?.signal;
  scope?.routes.add(route);

  async function attempt() {
    try {
      const { data: pulse } = await send("GET", "/api/pulse", { timeoutMs: CLOCK_MS, signal });
      const key = unanswered.get(route) ?? newKey();
      const meantAt = pulse.now_s - (performance.now() - tappedMs) / 1000;
      const headers = { "Idempotency-Key": key, "Flexgait-Meant-At": meantAt.toFixed(3) };
      return await deliver(route, key, () => send(method, path, { body, headers, signal, timeoutMs: slow ? SLOW_MS : REPLY_MS }));
    } catch (error) {
      throw isUnanswered(error) ? new ApiError(0, { detail: unanswered.has(route) ? UNKNOWN : NOT_SENT }) : error;
    }
  }
  return onWait ? insist(attempt, onWait) : attempt();
}

/**
 * The key is kept until a reply says what became of it. A retry that is turned away at the door says nothing of the try before.
 * @param {string} route
 * @param {string} key
 * @param {() => Promise<{ data: any }>} request
 */
async function deliver(route, key, request) {
  const isRetry = unanswered.has(route);
  unanswered.set(route, key);
  try {
    const { data } = await request();
    unanswered.delete(route);
    return data;
  } catch (error) {
    const isSettled = error instanceof ApiError && !isUnanswered(error) && !(isRetry && [401, 429, 503].includes(error.status));
    if (isSettled) unanswered.delete(route);
    throw error;
  }
}
