/** What the review shows: the range, the cursor, the chosen channels and the findings. The page's address follows it. */

import { clamp, parseNumber } from "../lib/format.js";
import { MOST_PLOTS, withEnds } from "./catalogue.js";
import { Findings, startOf } from "./findings.js";

/** @import { Range } from "./catalogue.js" */
/** @typedef {"range" | "cursor" | "plots" | "cycle" | "spectrum"} Change */

const FEWEST_SAMPLES = 10;
/** Browsers refuse an address that is rewritten too often. */
const ADDRESS_MS = 350;

/** Spaces part the names in a link, so one in a name is escaped, as a JSON pointer escapes its slashes. @param {string[]} names */
const joinNames = (names) => names.map((name) => name.replaceAll("~", "~0").replaceAll(" ", "~1")).join(" ");
/** @param {string} text */
const splitNames = (text) => text.split(" ").map((name) => name.replaceAll("~1", " ").replaceAll("~0", "~"));

export class View {
  #changes = new EventTarget();
  #addressTimer = 0;

  /** @param {import("./catalogue.js").Catalogue} catalogue */
  constructor(catalogue) {
    this.catalogue = catalogue;
    this.findings = new Findings(catalogue.path);
    const link = new URLSearchParams(location.search);
    /** @type {(key: string, otherwise: number) => number} */
    const time = (key, otherwise) => {
      const typed = parseNumber(link.get(key) ?? "");
      return typed === null ? otherwise : typed + catalogue.origin_s;
    };
    /** @type {(key: string) => string | undefined} */
    const channel = (key) => catalogue.channels.get(link.get(key) ?? "")?.name;
    this.range = this.#fitted(time("from", catalogue.whole.start_s), time("to", catalogue.whole.end_s));
    this.cursor = this.#within(time("at", (this.range.start_s + this.range.end_s) / 2));
    const linked = link.getAll("plot").flatMap((names) => catalogue.asPlots(splitNames(names)));
    this.plots = linked.length ? linked.slice(0, MOST_PLOTS) : catalogue.firstPlots();
    this.cycle = channel("cycle") ?? catalogue.firstOfCycle();
    this.spectrum = channel("spectrum") ?? this.plots[0][0];
  }

  get span_s() {
    return this.range.end_s - this.range.start_s;
  }

  /** The step that is under way at the cursor, its contact included. */
  get step() {
    const step = this.findings.steps.find(({ contact_time_s }) => contact_time_s >= this.cursor - 1e-4);
    return step && startOf(step) <= this.cursor + 1e-4 ? step : undefined;
  }

  get isWhole() {
    const { start_s, end_s } = this.catalogue.whole;
    return this.range.start_s <= start_s && this.range.end_s >= end_s;
  }

  /** The range as a query. It is never left open, as a session that still runs outgrows what is shown. */
  get query() {
    return withEnds(this.range);
  }

  /** The address that restores this view. */
  get link() {
    const { typed } = this.catalogue;
    const query = new URLSearchParams(this.isWhole ? {} : { from: typed(this.range.start_s), to: typed(this.range.end_s) });
    query.set("at", typed(this.cursor));
    for (const names of this.plots) query.append("plot", joinNames(names));
    query.set("cycle", this.cycle);
    query.set("spectrum", this.spectrum);
    return `${location.origin}${location.pathname}?${query}`;
  }

  /**
   * @param {Change | Change[]} changes
   * @param {() => unknown} listener
   */
  on(changes, listener) {
    for (const change of [changes].flat()) this.#changes.addEventListener(change, () => listener());
  }

  /**
   * Show a range, moved and cut to lie within the session. The cursor stays in sight.
   * @param {number} start_s
   * @param {number} end_s
   */
  setRange(start_s, end_s) {
    this.range = this.#fitted(start_s, end_s);
    const isHidden = this.cursor !== this.#within(this.cursor);
    if (isHidden) this.cursor = this.#within((this.range.start_s + this.range.end_s) / 2);
    this.#announce("range");
    if (isHidden) this.#announce("cursor");
  }

  /** Move the cursor. The range follows if it must. @param {number} time_s */
  setCursor(time_s) {
    const { start_s, end_s } = this.catalogue.whole;
    this.cursor = clamp(time_s, start_s, end_s);
    if (this.cursor !== this.#within(this.cursor)) this.setRange(this.cursor - this.span_s / 2, this.cursor + this.span_s / 2);
    this.#announce("cursor");
  }

  /** Multiply the range's length, keeping the cursor where it is on the screen. @param {number} factor */
  zoom(factor) {
    const { start_s, end_s } = this.range;
    this.setRange(this.cursor - (this.cursor - start_s) * factor, this.cursor + (end_s - this.cursor) * factor);
  }

  /** Move by a share of the range's length. @param {number} share */
  pan(share) {
    this.setRange(this.range.start_s + share * this.span_s, this.range.end_s + share * this.span_s);
  }

  showWhole() {
    this.setRange(this.catalogue.whole.start_s, this.catalogue.whole.end_s);
  }

  /**
   * @template {"plots" | "cycle" | "spectrum"} Key
   * @param {Key} key
   * @param {View[Key]} value
   */
  choose(key, value) {
    Object.assign(this, { [key]: value });
    this.#announce(key);
  }

  /** @param {number} time_s */
  #within(time_s) {
    return clamp(time_s, this.range.start_s, this.range.end_s);
  }

  /**
   * @param {number} from_s
   * @param {number} to_s
   * @returns {Range}
   */
  #fitted(from_s, to_s) {
    const { whole, step_s } = this.catalogue;
    const span_s = Math.max(Math.abs(to_s - from_s), FEWEST_SAMPLES * step_s);
    if (span_s >= whole.end_s - whole.start_s - step_s / 2) return { ...whole, end_s: Math.max(whole.end_s, whole.start_s + step_s) };
    const start_s = clamp((from_s + to_s - span_s) / 2, whole.start_s, whole.end_s - span_s);
    return { start_s, end_s: Math.min(start_s + span_s, whole.end_s) };
  }

  /** @param {Change} change */
  #announce(change) {
    this.#changes.dispatchEvent(new Event(change));
    clearTimeout(this.#addressTimer);
    this.#addressTimer = setTimeout(() => history.replaceState(null, "", this.link), ADDRESS_MS);
  }
}
