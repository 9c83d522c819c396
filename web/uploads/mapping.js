/** How a log would be read: the server's guesses, its questions, and the first values. */
import { table } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { parseNumber } from "../lib/format.js";
import { button, field } from "../lib/forms.js";

/** @typedef {{ subject: string, text: string, choices: { label: string, mapping: object }[] }} Question */
/** @typedef {{ source: string, target: string | null, unit: string | null, si_unit: string | null, first: any[], first_si: any[] }} Column */
/**
 * @typedef {object} Proposal
 * @property {string} format
 * @property {string} mapping_text
 * @property {string[]} notes
 * @property {Question[]} questions
 * @property {Column[]} columns
 * @property {boolean} tilt_only
 * @property {string | null} obstacle
 */

const [SHOWN_VALUES, SHOWN_NAMES, MOST_BUTTONS] = [3, 12, 5];

/** @param {any[]} values */
const firstOf = (values) =>
  values.slice(0, SHOWN_VALUES).map((value) => (typeof value === "number" ? Number(value.toPrecision(4)) : (value ?? "–"))).join(", ");

/** @type {import("../lib/components.js").Column<Column>[]} */
const COLUMNS = [
  { title: "In the file", cell: (column) => column.source },
  { title: "First values", cell: (column) => `${firstOf(column.first)} ${column.unit ?? ""}` },
  { title: "Becomes", cell: (column) => el("strong", {}, column.target) },
  { title: "In SI units", cell: (column) => (column.first_si.length ? `${firstOf(column.first_si)} ${column.si_unit}` : "") },
];

/**
 * @param {Question} question
 * @param {(mapping: object) => Promise<void>} answer
 */
function controls({ choices }, answer) {
  if (choices.length > MOST_BUTTONS) {
    const select = el("select", {}, el("option", { value: "" }, "Choose"), choices.map(({ label }, value) => el("option", { value }, label)));
    return [field("Answer", select), button("Use this", () => select.value && answer(choices[Number(select.value)].mapping))];
  }
  if (choices.length) return choices.map(({ label, mapping }) => button(label, () => answer(mapping)));
  const rate = el("input", { inputmode: "decimal", autocomplete: "off" });
  const useRate = () => {
    const rate_hz = parseNumber(rate.value);
    if (rate_hz === null) throw new Error("Give the rate as a number, such as 100.");
    return answer({ time: { rate_hz } });
  };
  return [field("Samples a second", rate), button("Use this rate", useRate)];
}

/**
 * @param {Proposal} proposal
 * @param {(mapping: object) => Promise<void>} answer
 */
export function showProposal({ format, notes, questions, columns, tilt_only, obstacle }, answer) {
  const unused = columns.filter((column) => !column.target).map((column) => column.source);
  const more = unused.length > SHOWN_NAMES ? `, and ${unused.length - SHOWN_NAMES} more` : "";
  const preview = table("The log's columns", COLUMNS, columns.filter((column) => column.target));
  preview.querySelector("table")?.classList.add("compact");
  preview.style.maxHeight = "340px";
  return [
    el("h2", {}, `Read as ${format}`),
    ...questions.map((question) =>
      el("div", { class: "notice warn stack tight", role: "group", "aria-label": question.text }, question.text, el("div", { class: "row bottom" }, controls(question, answer))),
    ),
    obstacle && el("p", { class: "notice bad" }, obstacle),
    tilt_only && el("p", { class: "notice info" }, "Without a robot's joints and force sensors, this log gets each IMU's tilt only."),
    notes.length > 0 && el("ul", { "aria-label": "What was guessed" }, notes.map((note) => el("li", {}, note))),
    preview,
    unused.length > 0 && el("p", { class: "hint" }, `Not read as sensors: ${unused.slice(0, SHOWN_NAMES).join(", ")}${more}.`),
  ];
}
