/** One side of a comparison: the fields that choose a session and a range of it. */
import { url } from "../../lib/api.js";
import { el, find } from "../../lib/dom.js";
import { clock, dateTime, parseNumber } from "../../lib/format.js";
import { Catalogue, withEnds } from "../catalogue.js";

/** @param {Api.SessionView} session */
const label = ({ id, patient, created_at, duration_s, simulated }) =>
  [`Session ${id}`, patient?.code, dateTime(created_at), clock(duration_s), simulated && "simulated"].filter(Boolean).join(" · ");

export class Part {
  #root;
  #session;
  #ends;

  /**
   * @param {"a" | "b"} letter
   * @param {[string, Api.SessionView[]][]} groups The sessions on offer, under headings.
   * @param {number} id The one that is chosen at first.
   * @param {URLSearchParams} link
   */
  constructor(letter, groups, id, link) {
    this.letter = letter;
    this.#root = find(`#${letter}`);
    this.#session = find("select", HTMLSelectElement, this.#root);
    const option = (/** @type {Api.SessionView} */ each) => el("option", { value: each.id, selected: each.id === id }, label(each));
    for (const [label, sessions] of groups) if (sessions.length) this.#session.append(el("optgroup", { label }, sessions.map(option)));
    this.#ends = ["from", "to"].map((name) => find(`[name=${name}]`, HTMLInputElement, this.#root));
    for (const input of this.#ends) input.value = link.get(`${letter}_${input.name}`) ?? "";
    this.#session.addEventListener("change", () => {
      for (const input of this.#ends) input.value = "";
    });
  }

  /** Its share of the page's address. */
  get query() {
    const ends = this.#ends.map(({ name, value }) => [`${this.letter}_${name}`, value.trim()]);
    return { [this.letter]: this.#session.value, ...Object.fromEntries(ends) };
  }

  async load() {
    const [id, name] = [Number(this.#session.value), this.letter.toUpperCase()];
    const [from, to] = this.#ends.map((input) => {
      const typed = parseNumber(input.value);
      input.ariaInvalid = typed === null && input.value.trim() ? "true" : null;
      if (input.ariaInvalid) throw new Error(`${name}: “${input.value}” is not a clear number of seconds. Write it like 12.5.`);
      return typed;
    });
    const catalogue = await Catalogue.load(id);
    if (!catalogue.names.length) throw new Error(`${name}: session ${id} has no samples.`);
    const { whole, origin_s } = catalogue;
    find("[data-about]", HTMLElement, this.#root).textContent = `The session runs from ${catalogue.span(whole)}.`;
    find("a", HTMLAnchorElement, this.#root).href = url(`/sessions/${id}/review`, { from, to });
    const [start_s, end_s] = [from, to].map((time) => (time === null ? undefined : time + origin_s));
    if (Math.max(start_s ?? -Infinity, whole.start_s) >= Math.min(end_s ?? Infinity, whole.end_s)) {
      throw new Error(`${name}: the range must end after it starts, and lie within the session, from ${catalogue.span(whole)}.`);
    }
    return { catalogue, range: withEnds({ start_s, end_s }) };
  }
}
