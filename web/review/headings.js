/** Above each plot: its title, each line's value at the cursor, and the buttons that change it. */
import { badge } from "../lib/components.js";
import { el, fill, find, setText } from "../lib/dom.js";
import { MISSING } from "../lib/format.js";
import { keyed } from "../lib/theme.js";
import { familyOf, MOST_PLOTS } from "./catalogue.js";
import { pickChannels } from "./picker.js";

/** @import { Catalogue } from "./catalogue.js" */
/** @import { Colour } from "../lib/theme.js" */

/** @type {Colour[]} */
const SERIES = ["series-1", "series-2", "series-3", "series-4", "series-5", "series-6"];
/** For a plot of channels from several families. */
const SHARED_TITLES = { Balance: /^(plan\.)?(cop|dcm|com)\./, "Swing toe": /^toe(_rigid)?\./ };

/**
 * A channel and its twin take the colours of their sides.
 * @param {Catalogue} catalogue
 * @param {string[]} names
 * @returns {Colour[]}
 */
export function lineColours(catalogue, names) {
  const pair = names.length === 2 && catalogue.pair(names[0]);
  if (pair && Object.values(pair).includes(names[1])) return names.map((name) => (name === pair.left ? "left" : "right"));
  return SERIES;
}

/**
 * @param {Catalogue} catalogue
 * @param {string[]} names
 */
function titleOf(catalogue, names) {
  const [kinds, { symbol }] = [new Set(names.map(familyOf)), catalogue.unit(names[0])];
  const shared = Object.entries(SHARED_TITLES).find(([, pattern]) => names.every((name) => pattern.test(name)));
  const title = kinds.size === 1 ? [...kinds][0] : (shared?.[0] ?? "Channels");
  return symbol ? `${title}, ${symbol}` : title;
}

/** @param {import("./view.js").View} view */
export function showHeadings(view) {
  const { catalogue } = view;
  const add = find("#add-plot", HTMLButtonElement);

  /** Choose the channels of a plot, or of a new one. @param {number} index */
  const edit = (index) =>
    pickChannels(catalogue, view.plots[index] ?? [], (names) => {
      const plots = view.plots.toSpliced(index, 1, ...catalogue.asPlots(names));
      if (plots.length > MOST_PLOTS) throw new Error(`That makes ${plots.length} plots, and ${MOST_PLOTS} fit. Choose fewer channels, or remove a plot.`);
      view.choose("plots", plots);
    }).then(() => (document.getElementById(`edit-${index}`) ?? add).focus());

  /** @param {number} index */
  function remove(index) {
    view.choose("plots", view.plots.toSpliced(index, 1));
    add.focus({ preventScroll: true });
  }

  /** @type {(names: string[], index: number) => HTMLElement[]} */
  const row = (names, index) => {
    const [title, colours] = [titleOf(catalogue, names), lineColours(catalogue, names)];
    // The title stands for the first part of the names, if they share it.
    const family = `${names[0].split(".")[0]}.`;
    const cut = names.length > 1 && names.every((name) => name.startsWith(family)) ? family.length : 0;
    const keys = names.map((name, line) => {
      const reading = el("strong", { class: catalogue.unit(name).symbol === "°" ? "number angle" : "number", "data-channel": name }, MISSING);
      return keyed(el("li", { title: name }, name.slice(cut), reading), colours[line]);
    });
    const spoilt = names.some((name) => name in catalogue.spoilt);
    const buttons = [
      el("button", { class: "quiet small", id: `edit-${index}`, "aria-label": `Edit ${title}`, onclick: () => edit(index) }, "Edit"),
      view.plots.length > 1 && el("button", { class: "quiet small", "aria-label": `Remove ${title}`, onclick: () => remove(index) }, "×"),
    ];
    return [
      el("div", { class: "heading" }, el("h3", {}, title, spoilt && [" ", badge("Faulty sensor", "warn")]), el("ul", { class: "legend" }, keys), buttons),
      el("div", { class: "box" }),
    ];
  };

  function show() {
    fill(find("#rows"), view.plots.flatMap(row));
    add.disabled = view.plots.length >= MOST_PLOTS;
  }
  add.addEventListener("click", () => edit(view.plots.length));
  view.on("plots", show);
  show();
}

/**
 * @param {Catalogue} catalogue
 * @param {Record<string, (number | null)[]>} values Each channel's at the cursor, if it has one.
 */
export function showReadings(catalogue, values) {
  for (const reading of document.querySelectorAll("#rows [data-channel]")) {
    const name = reading.getAttribute("data-channel") ?? "";
    setText(reading, catalogue.reading(name, values[name]?.at(-1)));
  }
}
