/** What a robot has reported of its motions and of the training. Nothing here is what a user asked for. */
import { api } from "../../lib/api.js";
import { showError } from "../../lib/notify.js";

/**
 * @typedef {object} Kinds
 * @property {{ motions: string[], refusals: Record<string, string>, seated: boolean, seat_height: number | null, seat_missed: boolean }} motions
 * @property {{ mode: "passive" | "active", resistance: Api.Legs, assist_as_needed: boolean }} training
 */
const KINDS = ["motions", "training"];

/** A walk with no end does not count, since the next motion takes its place. @param {Kinds["motions"]} report */
export const hasWork = ({ motions }) => motions.some((motion) => motion !== "forward");

/** The stream emits "reports" whenever it has learnt more. */
export class Reports {
  /** @type {Api.EventView[]} In order. */
  #events = [];
  #stream;

  /** @param {import("./stream.js").SessionStream} stream */
  constructor(stream) {
    this.#stream = stream;
    stream.on("event", (event) => KINDS.includes(event.kind) && this.#take([event]));
    stream.on("hello", () => Promise.all(KINDS.map((kind) => api.get(`${stream.path}/events`, { kind }))).then((all) => this.#take(all.flat()), showError));
  }

  /** @param {Api.EventView[]} events */
  #take(events) {
    this.#events = [...new Map([...this.#events, ...events].map((event) => [event.id, event])).values()].sort((a, b) => a.id - b.id);
    this.#stream.emit("reports", null);
  }

  /** Those up to the moment that the page shows. @type {<Kind extends keyof Kinds>(kind: Kind) => Kinds[Kind][]} */
  soFar = (kind) => {
    const time = this.#stream.mode === "replay" ? this.#stream.time : Infinity;
    return this.#events.filter((event) => event.kind === kind && Number(event.time_s) <= time).map(({ data }) => /** @type {any} */ (data));
  };

  get motions() {
    return this.soFar("motions").at(-1);
  }

  get training() {
    return this.soFar("training").at(-1);
  }

  /** The patient began seated, and is up or rising. */
  get leftStanding() {
    const [first, last] = [this.soFar("motions")[0], this.motions];
    return Boolean(first?.seated && last && (!last.seated || last.motions[0] === "stand-up"));
  }
}

/** @type {WeakMap<object, Reports>} */
const known = new WeakMap();

/** The one that all of a page's parts share. @param {import("./stream.js").SessionStream} stream */
export function reportsOf(stream) {
  const reports = known.get(stream) ?? new Reports(stream);
  known.set(stream, reports);
  return reports;
}
