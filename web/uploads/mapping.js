/** How a log would be read: the server's guesses, its questions, and the first values. */
import { table } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { MISSING, parseNumber } from "../lib/format.js";
import { button, field, numberInput, select } from "../lib/forms.js";

/** @typedef {{ subject: string, text: string, choices: { label: string, mapping: object }[] }} Question */
/** @typedef {{ source: string, target: string | null, unit: string | null, si_unit: string | null, first: unknown[], first_si: unknown[] }} Column */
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

/** @param {unknown} value */
const brief = (value) => (typeof value === "number" ? Number(value.toPrecision(4)) : (value ?? MISSING));
/** @param {unknown[]} values */
const firstOf = (values) => values.slice(0, SHOWN_VALUES).map(brief).join(", ");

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
function controls({ subject, choices }, answer) {
  if (choices.length > MOST_BUTTONS) {
    const list = select({}, [["", "Choose"], ...choices.map(({ label }, index) => [index, label])]);
    return [field("Answer", list), button("Use this", () => list.value && answer(choices[Number(list.value)].mapping))];
  }
  const buttons = choices.map(({ label, mapping }) => button(label, () => answer(mapping)));
  if (!["time.rate_hz", "time.column", "time.unit"].includes(subject)) return buttons;
  const rate = numberInput();
  const useRate = () => {
    const rate_hz = parseNumber(rate.value);
    if (rate_hz === null) throw new Error("Give the rate as a number, such as 100.");
    return answer({ time: { rate_hz } });
  };
  return [...buttons, el("div", { class: "row bottom" }, field("Samples a second", rate), button("Use this rate", useRate))];
}

/**
 * @param {Proposal} proposal
 * @param {(mapping: object) => Promise<void>} answer
 */
export function showProposal({ format, notes, questions, columns, tilt_only, obstacle }, answer) {
  const unused = columns.filter((column) => !column.target).map((column) => column.source);
  const more = unused.length > SHOWN_NAMES ? `, and ${unused.length - SHOWN_NAMES} more` : "";
  const used = columns.filter((column) => column.target);
  const preview = table("The log's columns", COLUMNS, used, "compact");
  preview.style.maxHeight = "340px";
  const guesses = notes.map((note) => el("li", {}, note));
  /** @param {Question} question */
  function asked(question) {
    const answers = el("div", { class: "row bottom" }, controls(question, answer));
    return el("div", { class: "notice warn stack tight", role: "group", "aria-label": question.text }, question.text, answers);
  }
  return [
    el("h2", {}, `Read as ${format}`),
    ...questions.map(asked),
    obstacle && el("p", { class: "notice bad" }, obstacle),
    tilt_only && el("p", { class: "notice info" }, "Without a robot's joints and force sensors, this log gets each IMU's tilt only."),
    notes.length > 0 && el("ul", { "aria-label": "What was guessed" }, guesses),
    preview,
    unused.length > 0 && el("p", { class: "hint" }, `Not read as sensors: ${unused.slice(0, SHOWN_NAMES).join(", ")}${more}.`),
  ];
}
