/** The robot's reports of failures and safe stops over a session. */
import { api } from "../lib/api.js";
import { failuresIn } from "../lib/health.js";
import { showError } from "../lib/notify.js";

const KINDS = ["sensor_health", "safe_stop"];

/** @typedef {{ stage: import("../lib/health.js").Stage | null, failed: import("../lib/health.js").Failure[] }} Situation */

export class Reports {
  /** @type {Map<number, Api.EventView>} */
  #events = new Map();

  /**
   * @param {import("../sessions/live/stream.js").SessionStream} stream
   * @param {() => void} onChange
   */
  constructor(stream, onChange) {
    /** @param {Api.EventView[]} events */
    const take = (events) => {
      for (const event of events) this.#events.set(event.id, event);
      onChange();
    };
    stream.on("event", (event) => KINDS.includes(event.kind) && take([event]));
    stream.on("hello", () => Promise.all(KINDS.map((kind) => api.get(`${stream.path}/events`, { kind }))).then((all) => take(all.flat()), showError));
  }

  /** @type {(time: number) => Situation} */
  at = (time) => {
    const past = [...this.#events.values()].filter(({ time_s }) => Number(time_s) <= time).sort((a, b) => a.id - b.id);
    const stage = /** @type {Situation["stage"]} */ (past.findLast(({ kind }) => kind === "safe_stop")?.data.stage ?? null);
    return { stage, failed: failuresIn(past).filter(({ sound_s }) => sound_s === null) };
  };
}
