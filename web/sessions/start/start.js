/** Choosing a source. Each source is a panel of the slot "start" that calls `offer`. */
import { el, fill, find } from "../../lib/dom.js";
import { mountPanels } from "../../lib/page.js";

/**
 * `offer` lists a source. Its panel shows while it is chosen, and `?source=NAME` chooses it.
 * @typedef {(element: HTMLElement, context: { offer: typeof offer }) => Promise<void>} SourcePanel
 */
/**
 * A panel of the slot "start-simulator". Its fields become part of the form. `robot` is a `robotSelect`.
 * @typedef {(element: HTMLElement, context: { patient: HTMLSelectElement, robot: HTMLSelectElement, addOptions: (read: ReadOptions) => void }) => void | Promise<void>} SimulatorPanel
 * @typedef {(values: import("../../lib/forms.js").Fields) => Api.SimulatorOptions} ReadOptions
 */

const panels = /** @type {HTMLElement[]} */ ([...document.querySelectorAll('[data-slot="start"]')]);
/** @type {Map<HTMLElement, HTMLLabelElement>} */
const offers = new Map();

/** @param {HTMLElement | undefined} chosen */
function show(chosen) {
  for (const panel of panels) panel.hidden = panel !== chosen;
}

/** @type {(element: HTMLElement, source: { name: string, title: string, hint: string }) => void} */
function offer(element, { name, title, hint }) {
  const wanted = new URLSearchParams(location.search).get("source");
  const checked = wanted ? wanted === name : element === panels[0];
  const radio = el("input", { type: "radio", name: "source", value: name, checked, onchange: () => show(element) });
  offers.set(element, el("label", { class: "choice" }, radio, title, el("span", { class: "hint" }, hint)));
  const inOrder = panels.map((panel) => offers.get(panel));
  fill(find("#sources"), inOrder);
  if (checked) show(element);
}

show(undefined);
await mountPanels("start", { offer });
