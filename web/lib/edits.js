/** Editing a record that someone else may be editing too. Only changed fields travel, with their base version. */
import { ApiError } from "./api.js";
import { el } from "./dom.js";
import { plainNumber, standsFor } from "./field-errors.js";
import { scaled } from "./format.js";
import { field, fieldRow, numberInput, textInput, typedNumber } from "./forms.js";

/**
 * @typedef {object} Entry One field of the record, with its control.
 * @property {string} name
 * @property {string} label
 * @property {HTMLElement} element
 * @property {() => any} read Throws if what was typed cannot be read.
 * @property {(value: any) => void} write
 * @property {(value: any) => string} describe
 * @property {(base: any, mine: any, theirs: any) => any} [merge] For a value that both editors can change.
 */
/** @typedef {{ hint?: string, required?: boolean }} Options */

const quoted = (/** @type {unknown} */ value) => (value === null || value === "" ? "empty" : `“${value}”`);
/** @type {(one: unknown, other: unknown) => boolean} */
export const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** @type {(name: string, label: string, options?: Options & { rows?: number, blank?: "" | null }) => Entry} */
export function textEntry(name, label, { hint, required, rows, blank = null } = {}) {
  const control = rows ? el("textarea", { name, rows }) : textInput({ name, required, maxlength: 200 });
  const write = (/** @type {string | null} */ value) => (control.value = value ?? "");
  return { name, label, element: field(label, control, hint), read: () => control.value.trim() || blank, write, describe: quoted };
}

/** `scale` is the size of the typed unit in the API's. @type {(name: string, label: string, options?: Options & { scale?: number }) => Entry} */
export function numberEntry(name, label, { hint, required, scale = 1 } = {}) {
  const control = numberInput({ name, required });
  const shown = (/** @type {number | null} */ value) => (value === null ? "" : plainNumber(value / scale));
  standsFor(control, { name, typed: shown });
  const read = () => scaled(typedNumber(control.value, label), scale);
  const write = (/** @type {number | null} */ value) => (control.value = shown(value ?? null));
  return { name, label, element: field(label, control, hint), read, write, describe: (value) => quoted(shown(value)) };
}

/** @type {(name: string, label: string, choices: [unknown, string][]) => Entry} */
export function choiceEntry(name, label, choices) {
  const control = el("select", { name }, ...choices.map(([, text]) => el("option", {}, text)));
  const indexOf = (/** @type {unknown} */ value) => choices.findIndex(([choice]) => choice === (value ?? null));
  return {
    name,
    label,
    element: field(label, control),
    read: () => choices[control.selectedIndex]?.[0] ?? null,
    write: (value) => (control.selectedIndex = indexOf(value)),
    describe: (value) => quoted(choices[indexOf(value)]?.[1]),
  };
}

/** Entries side by side. @param {Entry[]} entries */
export const entryRow = (entries) => fieldRow(entries.map((entry) => entry.element));

export class Draft {
  /** @type {Record<string, any>} The record that the edits apply to. */
  #base = {};
  /** @type {Record<string, any>} What each control read before it was touched. */
  #untouched = {};
  #entries;

  /**
   * @param {Entry[]} entries
   * @param {Record<string, any>} record
   */
  constructor(entries, record) {
    this.#entries = entries;
    this.#rebase(record, {});
  }

  /** The values that differ from the record's. */
  changes() {
    const values = this.#entries.map((entry) => [entry.name, entry.read()]);
    return Object.fromEntries(values.filter(([name, value]) => !same(value, this.#untouched[name])));
  }

  /** What `resume` takes. Null if nothing was changed. */
  unfinished() {
    const changes = this.changes();
    return Object.keys(changes).length ? { base: this.#base, changes } : null;
  }

  /**
   * Go on with earlier changes. If the record was edited since, the form holds both edits, and the text says what differs.
   * @param {NonNullable<ReturnType<Draft["unfinished"]>>} earlier
   */
  resume({ base, changes }) {
    const current = this.#base;
    this.#rebase(base, changes);
    if (base.version === current.version) return "";
    const differences = this.#absorb("It has been changed since you began.", current);
    return this.unfinished() ? differences : "";
  }

  discard() {
    this.#rebase(this.#base, {});
  }

  /**
   * Send the changes. After a conflict the form holds the other edit and this one, and the error says what differs.
   * @template {{ version: number }} Saved
   * @param {(edit: { base_version: number }) => Promise<Saved>} send
   */
  async save(send) {
    const sent = this.changes();
    try {
      const saved = await send({ base_version: this.#base.version, ...sent });
      const typedSince = Object.entries(this.changes()).filter(([name, value]) => !same(value, sent[name]));
      this.#rebase(saved, Object.fromEntries(typedSince));
      return saved;
    } catch (error) {
      if (error instanceof ApiError && error.body?.current) throw new Error(this.#absorb(error.message, error.body.current));
      throw error;
    }
  }

  /**
   * @param {string} reason
   * @param {Record<string, any>} current
   */
  #absorb(reason, current) {
    const mine = this.changes();
    const theirs = this.#entries.filter(({ name }) => !same(current[name], this.#base[name]));
    const lines = theirs.map(({ name, label, describe, merge }) => {
      if (name in mine && merge) mine[name] = merge(this.#base[name], mine[name], current[name]);
      return `${label} is now ${describe(current[name])}${name in mine && !merge ? ", which yours would replace" : ""}.`;
    });
    this.#rebase(current, mine);
    return [reason, ...lines, "Your changes are not saved yet. Check the form, then save again."].join("\n");
  }

  /**
   * @param {Record<string, any>} record
   * @param {Record<string, any>} kept
   */
  #rebase(record, kept) {
    this.#base = record;
    for (const { name, read, write } of this.#entries) {
      write(record[name]);
      this.#untouched[name] = read();
      if (name in kept) write(kept[name]);
    }
  }
}
