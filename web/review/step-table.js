/** Every step of the session, in a table that sorts and that jumps to a step. */
import { coalesced } from "../lib/coalesced.js";
import { empty } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { DEGREES, MILLIMETRES, MISSING, number, words } from "../lib/format.js";
import { directionName } from "../record/activities.js";
import { jumpTo } from "./controls.js";
import { startOf } from "./findings.js";

/** @typedef {import("../lib/format.js").Measure<Key>} Column */
/** @typedef {Exclude<keyof Api.Step, "withheld" | "straight">} Key */

const PAGE = 25;
const MM = { unit: "mm", scale: MILLIMETRES };
const SHARE = { unit: "%", scale: 100 };

/** @type {Column[]} */
const COLUMNS = [
  { key: "number", title: "Step" },
  { key: "side", title: "Side" },
  { key: "direction", title: "Direction" },
  { key: "contact_time_s", title: "Contact", unit: "s", digits: 3 },
  { key: "step_time_s", title: "Step time", unit: "s", digits: 2 },
  { key: "length_m", title: "Length", ...MM },
  { key: "width_m", title: "Width", ...MM },
  { key: "turn_rad", title: "Turn", unit: "°", scale: DEGREES },
  { key: "double_support_share", title: "Double support", ...SHARE },
  { key: "clearance_m", title: "Clearance", ...MM, digits: 1 },
  { key: "scuffs", title: "Scuffs" },
  { key: "early_contact_share", title: "Early contact", ...SHARE },
  { key: "toe_error_m", title: "Toe error", ...MM, digits: 1 },
  { key: "peak_deformation_rad", title: "Peak deformation", unit: "°", scale: DEGREES, digits: 2 },
  { key: "dcm_error_m", title: "DCM error", ...MM, digits: 1 },
  { key: "margin_of_stability_m", title: "Stability margin", ...MM },
  { key: "patient_share", title: "Patient's share", ...SHARE },
  { key: "assistance_nm", title: "Assistance", unit: "N·m", digits: 1 },
  { key: "override_share", title: "Overridden", ...SHARE },
  { key: "tuning_version", title: "Tuning version" },
  { key: "coverage", title: "Coverage", ...SHARE },
];

/**
 * What is not known comes last, whichever the direction.
 * @param {Api.Step[]} steps
 * @param {Key} key
 * @param {number} direction
 */
const sortedBy = (steps, key, direction) =>
  steps.toSorted(({ [key]: a }, { [key]: b }) =>
    a == null || b == null ? Number(a == null) - Number(b == null) : direction * (Number(a > b) - Number(a < b)),
  );

/** @param {import("./view.js").View} view */
export function showSteps(view) {
  const [region, body] = [find("#step-table"), el("tbody")];
  const [previous, next] = ["#steps-previous", "#steps-next"].map((id) => find(id, HTMLButtonElement));
  let [sortKey, direction, offset] = [COLUMNS[0].key, 1, 0];
  /** @type {Column[]} */
  let columns = [];
  /** @type {Api.Step[]} */
  let sorted = [];

  /** @type {(step: Api.Step, column: Column) => HTMLElement} */
  const cell = (step, { key, digits, scale }) => {
    if (key === "number") return el("th", { scope: "row" }, el("button", { class: "jump", "aria-label": `Go to step ${step.number}` }, step.number));
    if (key === "side") return el("td", { class: step.side }, words(step.side));
    if (key === "direction") return el("td", {}, directionName(step.direction) ?? MISSING);
    return el("td", { class: "number" }, number(key === "contact_time_s" ? step[key] - view.catalogue.origin_s : step[key], digits, "", scale));
  };

  /** @param {Api.Step} step */
  const row = (step) => {
    const onclick = () => jumpTo(view, startOf(step), step.contact_time_s, step.contact_time_s);
    const cells = columns.map((column) => cell(step, column));
    return el("tr", { "data-step": step.number, title: step.withheld, onclick }, cells);
  };

  /** @param {number} from */
  function showPage(from) {
    offset = from;
    fill(body, sorted.slice(offset, offset + PAGE).map(row));
    region.scrollTop = 0;
    find("#steps-count").textContent = sorted.length > PAGE ? `${offset + 1}–${offset + body.rows.length} of ${sorted.length}` : "";
    previous.ariaDisabled = String(offset === 0);
    next.ariaDisabled = String(offset + PAGE >= sorted.length);
    previous.hidden = next.hidden = sorted.length <= PAGE;
    markCurrent();
  }

  function markCurrent() {
    const current = String(view.step?.number);
    for (const each of body.rows) each.ariaCurrent = each.dataset.step === current ? "true" : null;
    return [...body.rows].find((each) => each.ariaCurrent);
  }

  /** Turn and scroll the table to the cursor's step, without moving the page. */
  function follow() {
    const step = view.step;
    const index = step ? sorted.indexOf(step) : -1;
    if (index >= 0 && (index < offset || index >= offset + body.rows.length)) showPage(index - (index % PAGE));
    const top = (markCurrent()?.offsetTop ?? NaN) - region.scrollTop;
    if (top < body.offsetTop || top > region.clientHeight - 30) region.scrollTop += top - region.clientHeight / 2;
  }

  /** @param {Key} key */
  function sort(key) {
    [sortKey, direction] = [key, key === sortKey ? -direction : 1];
    sorted = sortedBy(view.findings.steps, sortKey, direction);
    region.querySelectorAll("thead th").forEach((heading, index) => {
      heading.ariaSort = columns[index].key === sortKey ? (direction > 0 ? "ascending" : "descending") : null;
    });
    showPage(0);
  }

  /** @param {Column} column */
  const heading = ({ key, title, unit }) => {
    const attributes = {
      scope: "col",
      class: ["number", "side", "direction"].includes(key) ? null : "number",
      "aria-sort": key === sortKey ? "ascending" : null,
    };
    return el("th", attributes, el("button", { onclick: () => sort(key) }, el("span", {}, title, el("span", { class: "unit" }, unit && ` ${unit}`))));
  };

  view.findings.onChange(() => {
    if (sorted.length) return;
    sorted = view.findings.steps;
    if (!sorted.length) return fill(region, empty("No steps", "None was found in this session."));
    // A length that is withheld shows as a dash: without its column, nobody would miss it.
    columns = COLUMNS.filter(({ key }) => key === "length_m" || sorted.some((step) => (step[key] ?? null) !== null));
    if (sorted.every((step) => step.straight !== false)) columns = columns.filter(({ key }) => key !== "direction" && key !== "turn_rad");
    fill(region, el("table", { class: "compact" }, el("thead", {}, el("tr", {}, columns.map(heading))), body));
    if (!view.step) showPage(0);
    follow();
  });
  const followSoon = coalesced(async () => follow()); // after the plots have asked for their samples
  view.on("cursor", followSoon);
  previous.addEventListener("click", () => offset > 0 && showPage(offset - PAGE));
  next.addEventListener("click", () => offset + PAGE < sorted.length && showPage(offset + PAGE));
}
