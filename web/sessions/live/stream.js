/** A session's stream: the socket, its recent samples, and how fresh they are. docs/engineer/stream.md gives the messages. */
import { api, sessionPath } from "../../lib/api.js";
import { Samples } from "../../lib/samples.js";

const PROTOCOL = 1;
/** Thirty seconds at 1 kHz remain after the oldest quarter is dropped. */
const CAPACITY = 41_000;
/** Samples further apart than this have a gap between them, in s. */
const GAP_S = 0.25;
const GAPS_KEPT = 200;
const RETRY_MS = 500;
/** A socket that is silent for so long is replaced: a cut cable closes nothing. It doubles on a slow link. */
const SILENCE_MS = 3000;
const SILENCE_LIMIT_MS = 24_000;
const SIGNED_OUT = "You are signed out. Reload the page to sign in again.";
const GONE = "This session no longer exists.";
/** @type {Record<number, string>} */
const FINAL = { 401: SIGNED_OUT, 404: GONE, 4401: SIGNED_OUT, 4404: GONE };

/** @typedef {{ playing: boolean, speed: number, time_s: number, start_s: number, end_s: number }} Playback */
/** @typedef {{ from_s: number, to_s: number }} Gap */

export class SessionStream {
  /** @type {"waiting" | "live" | "replay" | null} Null until the first hello. */
  mode = null;
  /** @type {string[]} */
  available = [];
  samples = new Samples([], 0);
  /** @type {Gap[]} */
  gaps = [];
  /** @type {Playback | null} */
  playback = null;
  /** Why the stream has stopped for good, if it has. */
  failure = "";
  /** Whether the connection was lost and has not come back. */
  lost = false;
  /** How much longer than usual messages now take to arrive, in s. */
  delayS = 0;

  #events = new EventTarget();
  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {RegExp[]} */
  #wanted = [];
  #historyS = 10;
  /** Samples that arrive before the answer to a subscription belong to the old one. */
  #unanswered = 0;
  #keepSamples = false;
  #heardAt = performance.now();
  #sampledAt = performance.now();
  #newestS = 0;
  #openedAt = 0;
  #checkedAt = 0;
  #patienceMs = SILENCE_MS;
  #quickestTripS = Infinity;

  /** @param {Api.SessionView} session */
  constructor(session) {
    this.session = session;
    this.path = sessionPath(session.id);
  }

  /** Connect, and stay connected while the page is visible. A hidden page takes nothing, so it cannot fall behind. */
  start() {
    document.addEventListener("visibilitychange", () => {
      this.#disconnect();
      this.#keepSamples = false;
      if (document.hidden) return;
      if (this.mode === "live") this.#forget();
      this.#connect();
    });
    setInterval(() => this.#mend(), RETRY_MS);
    this.#mend();
  }

  /**
   * Listen to a message of the server's by its type, to "samples", or to "feed" for the page's label. "hello" comes again after every
   * reconnection: fetch then what you may have missed.
   * @param {string | string[]} types
   * @param {(message: any) => unknown} listener
   */
  on(types, listener) {
    for (const type of [types].flat()) this.#events.addEventListener(type, (event) => listener(/** @type {CustomEvent} */ (event).detail));
  }

  /**
   * Add the channels whose names match to `samples`.
   * @param {RegExp} pattern
   */
  want(pattern) {
    this.#wanted.push(pattern);
    this.#subscribe();
  }

  /** @param {number} seconds How much of the past to fetch on joining and after a seek. */
  setHistory(seconds) {
    this.#historyS = seconds;
    this.#subscribe();
  }

  /** @param {{ type: string, [field: string]: unknown }} message */
  send(message) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return false;
    this.#socket.send(JSON.stringify(message));
    return true;
  }

  /** The time on the log's clock that the page shows, in s. */
  get time() {
    return this.samples.length ? this.samples.end : (this.playback?.time_s ?? NaN);
  }

  /** The time on the log's clock that it is now in a live session, even while no samples come. */
  get now() {
    return this.#newestS + this.ageS;
  }

  /** Seconds since the server was last heard. */
  get silenceS() {
    return (performance.now() - this.#heardAt) / 1000;
  }

  /** The age in s of the newest live sample, with its time on the way. */
  get ageS() {
    return (performance.now() - this.#sampledAt) / 1000 + this.delayS;
  }

  #mend() {
    // If this check is itself late, the page was busy, and messages may be waiting behind it.
    const isLate = performance.now() - this.#checkedAt > 2 * RETRY_MS;
    this.#checkedAt = performance.now();
    if (this.failure || document.hidden) return;
    if (this.#socket && !isLate && performance.now() - Math.max(this.#heardAt, this.#openedAt) > this.#patienceMs) {
      this.#patienceMs = Math.min(this.#patienceMs * 2, SILENCE_LIMIT_MS);
      this.#lose();
    }
    if (!this.#socket) this.#connect();
  }

  #connect() {
    if (this.failure) return;
    const socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}${this.path}/stream?play=false`);
    socket.binaryType = "arraybuffer";
    let opened = false;
    socket.onopen = () => (opened = true);
    socket.onmessage = ({ data }) => {
      this.#heardAt = performance.now();
      if (typeof data === "string") this.#onMessage(JSON.parse(data));
      else this.#onFrame(data);
    };
    socket.onclose = ({ code }) => {
      this.#lose();
      this.failure = FINAL[code] ?? "";
      // A browser hides why a handshake was refused; an ordinary request tells.
      if (!opened) api.get("/api/auth/me").catch((error) => (this.failure ||= FINAL[error.status] ?? ""));
    };
    this.#socket = socket;
    this.#openedAt = performance.now();
    this.#unanswered = 0;
    this.#quickestTripS = Infinity;
  }

  #lose() {
    this.#disconnect();
    this.lost = true;
    this.#keepSamples = this.mode === "live" && this.samples.length > 0;
  }

  #disconnect() {
    if (!this.#socket) return;
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
  }

  #subscribe() {
    if (this.mode === null) return;
    const channels = this.available.filter((name) => this.#wanted.some((pattern) => pattern.test(name)));
    if (this.send({ type: "subscribe", channels, history_s: this.#keepSamples ? 0 : this.#historyS })) this.#unanswered++;
  }

  /** @param {any} message */
  #onMessage(message) {
    if (message.type === "hello") this.#onHello(message);
    else if (message.type === "channels") this.#onChannels(message.channels);
    else if (message.type === "state") this.session = message.session;
    else if (message.type === "heartbeat") this.#onHeartbeat(message);
    else if (message.type === "gap") this.#addGap(message.from_s, message.to_s);
    else if (message.type === "playback") {
      this.playback = message;
      if (message.jumped) this.#forget();
    }
    this.emit(message.type, message);
  }

  /** @param {any} hello */
  #onHello({ version, mode, session, available }) {
    if (version !== PROTOCOL) {
      this.failure = "The server has been upgraded. Reload the page.";
      return this.#disconnect();
    }
    const resumed = mode === "replay" && this.playback && { ...this.playback, time_s: this.time };
    if (mode !== this.mode) [this.#sampledAt, this.#newestS] = [performance.now(), session.end_s ?? 0];
    this.#keepSamples &&= mode === "live";
    Object.assign(this, { mode, session, available, lost: false, playback: null });
    if (resumed) {
      this.send({ type: "speed", speed: resumed.speed });
      this.send({ type: "seek", time_s: resumed.time_s });
      // At its end, a replay that is told to play would start again.
      if (resumed.playing && resumed.time_s < resumed.end_s) this.send({ type: "play" });
    }
    this.#subscribe();
  }

  /** @param {string[]} channels */
  #onChannels(channels) {
    this.#unanswered = Math.max(this.#unanswered - 1, 0);
    const same = channels.join("\n") === [...this.samples.columns.keys()].join("\n");
    if (!same) this.samples = new Samples(channels, CAPACITY);
    if (!same || !this.#keepSamples) this.#forget();
    this.#keepSamples = false;
  }

  /** @param {{ age_s: number | null, sent_s: number }} heartbeat */
  #onHeartbeat({ age_s, sent_s }) {
    const now = performance.now();
    this.#patienceMs = SILENCE_MS;
    if (age_s !== null) this.#sampledAt = Math.min(this.#sampledAt, now - age_s * 1000);
    // The two clocks differ by an unknown constant, so a trip counts as late by its excess over the quickest.
    // That one is slowly forgotten, or clocks that drift apart would pass for delay.
    const tripS = now / 1000 - sent_s;
    this.#quickestTripS = Math.min(this.#quickestTripS + 1e-4, tripS);
    this.delayS = tripS - this.#quickestTripS;
  }

  /** @param {ArrayBuffer} frame */
  #onFrame(frame) {
    const [rows, width] = new Uint32Array(frame, 0, 2);
    if (this.#unanswered || !rows || width !== this.samples.columns.size) return;
    const time = new Float64Array(frame, 8, rows);
    if (time[0] < this.samples.end) this.#forget();
    for (let row = 0, previous = this.samples.end; row < rows; previous = time[row++]) {
      if (time[row] - previous > GAP_S) this.#addGap(previous, time[row]);
    }
    this.samples.append(time, new Float32Array(frame, 8 + 8 * rows, rows * width));
    [this.#sampledAt, this.#newestS] = [performance.now(), this.samples.end];
    this.emit("samples", null);
  }

  /**
   * @param {number} from_s
   * @param {number} to_s
   */
  #addGap(from_s, to_s) {
    this.gaps = [...this.gaps.filter((gap) => gap.to_s < from_s).slice(-GAPS_KEPT), { from_s, to_s }];
  }

  #forget() {
    this.samples.clear();
    this.gaps = [];
    this.emit("samples", null);
  }

  /**
   * @param {string} type
   * @param {unknown} detail
   */
  emit(type, detail) {
    this.#events.dispatchEvent(new CustomEvent(type, { detail }));
  }
}
