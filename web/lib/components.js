/** Builders for the parts in components.css. */

import { el, fill } from "./dom.js";
import { follow } from "./follow.js";
import { SIDES, words } from "./format.js";
import { showError } from "./notify.js";
import { keyed } from "./theme.js";

/** @import { Child } from "./dom.js" */
/** @typedef {"" | "good" | "warn" | "bad" | "info"} Tone */

/** @type {(text: string, tone?: Tone) => HTMLElement} */
export const badge = (text, tone = "") => el("span", { class: `badge ${tone}` }, text);

/** @type {(title: string, ...advice: Child[]) => HTMLElement} */
export const empty = (title, ...advice) => el("div", { class: "empty" }, el("strong", {}, title), advice);

/** @type {typeof empty} */
export const emptyCard = (title, ...advice) => el("div", { class: "card" }, empty(title, ...advice));

/** @type {(title: string, ...content: (Child | Child[])[]) => HTMLElement} */
export const card = (title, ...content) => el("section", { class: "card stack" }, el("h2", {}, title), ...content);

/** @type {(title: string, ...beside: Child[]) => HTMLElement} */
export const cardHeader = (title, ...beside) => el("div", { class: "card-header" }, el("h2", {}, title), beside);

/** `name` tells a screen reader which row it acts on. @type {(text: string, name: string, onclick: () => unknown, look?: "quiet") => HTMLElement} */
export const rowButton = (text, name, onclick, look) => el("button", { class: `small ${look ?? ""}`, "aria-label": name, onclick }, text);

/** @type {(entry: [string, Child]) => HTMLElement[]} */
const entry = ([name, value]) => [el("dt", {}, name), el("dd", {}, value)];
/** @type {(each: [string, Child]) => HTMLElement} */
const boxedEntry = (each) => el("div", {}, entry(each));

/** Large figures side by side. @type {(entries: [string, Child][]) => HTMLElement} */
export const stats = (entries) => el("dl", { class: "stats" }, entries.map(boxedEntry));

/** Names and values, one pair a line. @type {(entries: [string, Child][]) => HTMLElement} */
export const facts = (entries) => el("dl", { class: "facts" }, entries.flatMap(entry));

export const SIDE_KEYS = SIDES.map((side) => ({ label: words(side), colour: side }));

/** @param {{ label: string, colour: import("./theme.js").Colour, dashed?: boolean, block?: boolean }[]} keys */
export function legend(keys) {
  const items = keys.map(({ label, colour, dashed, block }) => keyed(el("li", { class: dashed ? "dashed" : block ? "block" : null }, label), colour));
  return el("ul", { class: "legend" }, items);
}

/**
 * @template Row
 * @typedef {{ title: string, cell: (row: Row) => Child | Child[], numeric?: boolean }} Column
 */

/**
 * @template Row
 * @param {string} label What the table lists, for screen readers.
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 * @param {"compact"} [look]
 */
export function table(label, columns, rows, look) {
  const align = (/** @type {Column<Row>} */ column) => (column.numeric ? "number" : null);
  const heads = columns.map((column) => el("th", { scope: "col", class: align(column) }, column.title));
  const cells = (/** @type {Row} */ row) => columns.map((column) => el("td", { class: align(column) }, column.cell(row)));
  const body = rows.map((row) => el("tr", {}, cells(row)));
  const element = el("table", { class: look }, el("thead", {}, el("tr", {}, heads)), el("tbody", {}, body));
  return el("div", { class: "table-scroll", role: "region", "aria-label": label, tabindex: 0 }, element);
}

/**
 * Replace only the cells that differ, so that a link is not taken from under a finger. A button is bound to its row's data.
 * @param {Element} shown
 * @param {Element} fresh A table of as many rows.
 * @param {(index: number) => boolean} hasChanged
 */
function renewCells(shown, fresh, hasChanged) {
  const rowsOf = (/** @type {Element} */ element) => [...element.querySelectorAll("tbody tr")].map((row) => [...row.children]);
  const before = rowsOf(shown);
  for (const [index, cells] of rowsOf(fresh).entries()) {
    for (const [at, cell] of cells.entries()) {
      if (!cell.isEqualNode(before[index][at]) || (hasChanged(index) && cell.querySelector("button"))) before[index][at].replaceWith(cell);
    }
  }
}

/**
 * A table that fetches one page at a time, however long the list is.
 * @template Row
 * @param {HTMLElement} container
 * @param {object} options
 * @param {string} options.label
 * @param {Column<NoInfer<Row>>[]} options.columns
 * @param {(range: { limit: number, offset: number }) => Promise<{ items: Row[], total: number } | Row[]>} options.load One page, or a whole short list.
 * @param {() => HTMLElement} options.whenEmpty
 * @param {number} [options.limit]
 * @returns {{ refresh: () => Promise<void>, restart: () => Promise<void>, follow: (tables: string[], isRunning?: (row: Row) => boolean) => Promise<void> }}
 *   Fetch this page again; or the first; or this one, now and whenever one of the server's tables changes or a row runs.
 */
export function pagedTable(container, { label, columns, load, whenEmpty, limit = 25 }) {
  let [offset, wanted, latest, shown] = [0, 0, 0, ""];
  /** @type {Row[]} */
  let rows = [];
  const turn = (/** @type {number} */ pages) => show(offset + pages * limit).catch(showError);
  const previous = el("button", { class: "small", onclick: () => turn(-1) }, "Previous");
  const next = el("button", { class: "small", onclick: () => turn(1) }, "Next");
  const [content, count] = [el("div"), el("span", { class: "muted small grow" })];
  const footer = el("div", { class: "card-footer row", hidden: true }, count, previous, next);
  fill(container, content, footer);

  /** @param {number} from */
  async function show(from) {
    const turnTaken = ++latest;
    wanted = from;
    const loaded = await load({ limit, offset: from });
    const { items, total } = Array.isArray(loaded) ? { items: loaded.slice(from, from + limit), total: loaded.length } : loaded;
    const nothing = items.length ? null : whenEmpty(); // its words can change while the list stays empty
    const reply = JSON.stringify([from, items, total, nothing?.textContent]);
    if (turnTaken !== latest || reply === shown) return;
    if (!items.length && from > 0) return show(0);
    [offset, shown] = [from, reply];
    const focusable = () => [...content.querySelectorAll("a, button, select, [tabindex]")];
    const focused = focusable().indexOf(document.activeElement ?? document.body);
    const fresh = nothing ?? table(label, columns, items);
    if (nothing || items.length !== rows.length) fill(content, fresh);
    else renewCells(content, fresh, (index) => JSON.stringify(items[index]) !== JSON.stringify(rows[index]));
    rows = items;
    /** @type {HTMLElement | undefined} */ (focusable()[focused])?.focus({ preventScroll: true });
    count.textContent = `${offset + 1}–${offset + items.length} of ${total}`;
    previous.disabled = offset === 0;
    next.disabled = offset + items.length >= total;
    footer.hidden = total <= limit;
  }
  const refresh = () => show(wanted);
  return {
    refresh,
    restart: () => show(0),
    follow: (tables, isRunning) => follow({ tables, refresh, running: () => Boolean(isRunning && rows.some(isRunning)) }),
  };
}
