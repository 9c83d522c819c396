/** The buttons, fields and keys that move the range and the cursor. */
import { find } from "../lib/dom.js";
import { parseNumber } from "../lib/format.js";
import { showError } from "../lib/notify.js";

/** @import { View } from "./view.js" */

/**
 * A field for a time. It acts on Enter or on leaving, and refuses what is not a clear number.
 * @param {View} view
 * @param {string} selector
 * @param {{ get: () => number, set: (time_s: number) => void }} time
 */
function timeField(view, selector, { get, set }) {
  const input = find(selector, HTMLInputElement);
  const show = () => {
    input.value = (get() - view.catalogue.origin_s).toFixed(3);
    input.ariaInvalid = null;
  };
  input.addEventListener("change", () => {
    const typed = parseNumber(input.value);
    if (typed !== null) return set(typed + view.catalogue.origin_s);
    input.ariaInvalid = "true";
    showError(`“${input.value}” is not a clear number of seconds. Write it like 12.5.`);
  });
  view.on(["range", "cursor"], show);
  show();
}

/** @param {View} view */
function cursorSlider(view) {
  const [slider, line] = [find("#scrub", HTMLInputElement), find("#cursor-line")];
  const { catalogue } = view;
  const show = () => {
    const share = (view.cursor - view.range.start_s) / view.span_s;
    slider.valueAsNumber = share;
    slider.ariaValueText = catalogue.seconds(view.cursor);
    line.style.setProperty("--share", String(share));
  };
  slider.addEventListener("input", () => view.setCursor(Math.min(view.range.start_s + slider.valueAsNumber * view.span_s, view.range.end_s)));
  slider.addEventListener("keydown", (event) => {
    const way = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!way || event.altKey || event.metaKey) return;
    event.preventDefault();
    view.setCursor(view.cursor + way * (event.shiftKey ? catalogue.step_s : Math.max(view.span_s / 200, catalogue.step_s)));
  });
  view.on(["range", "cursor"], show);
  show();
}

/** @param {View} view */
export function showControls(view) {
  const { whole } = view.catalogue;
  /** @param {Api.Step | undefined} step */
  const goTo = (step) => step && view.setCursor(step.contact_time_s);
  /** By the button's id. @type {Record<string, () => unknown>} */
  const actions = {
    "zoom-in": () => view.zoom(0.5),
    "zoom-out": () => view.zoom(2),
    earlier: () => view.pan(-0.5),
    later: () => view.pan(0.5),
    whole: () => view.showWhole(),
    "previous-step": () => goTo(view.findings.steps.findLast((step) => step.contact_time_s < view.cursor - 1e-4)),
    "next-step": () => goTo(view.findings.steps.find((step) => step.contact_time_s > view.cursor + 1e-4)),
  };
  for (const [id, action] of Object.entries(actions)) find(`#${id}`).addEventListener("click", action);
  const card = find("#review-plots");
  card.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement && event.target.type === "text";
    const button = [...card.querySelectorAll("button")].find(({ dataset }) => dataset.keys?.split(" ").includes(event.key));
    if (!button || isTyping || event.metaKey || (event.ctrlKey && !event.altKey)) return;
    event.preventDefault();
    button.click();
  });
  // An end that is typed past the other takes the range along.
  timeField(view, "#from", {
    get: () => view.range.start_s,
    set: (time_s) => view.setRange(Math.max(time_s, whole.start_s), time_s < view.range.end_s ? view.range.end_s : time_s + view.span_s),
  });
  timeField(view, "#to", {
    get: () => view.range.end_s,
    set: (time_s) => view.setRange(time_s > view.range.start_s ? view.range.start_s : time_s - view.span_s, Math.min(time_s, whole.end_s)),
  });
  timeField(view, "#at", { get: () => view.cursor, set: (time_s) => view.setCursor(time_s) });
  cursorSlider(view);
}

/**
 * Zoom to a stretch with a margin, put the cursor in it, and bring the plots into sight.
 * @param {View} view
 * @param {number} start_s
 * @param {number} end_s
 * @param {number} cursor_s
 */
export function jumpTo(view, start_s, end_s, cursor_s) {
  const margin_s = Math.max(0.1 * (end_s - start_s), 1.5);
  view.setRange(start_s - margin_s, end_s + margin_s);
  view.setCursor(cursor_s);
  const card = find("#review-plots");
  if (card.getBoundingClientRect().top < 0) card.scrollIntoView();
}
