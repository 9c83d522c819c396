/** Outcome scores: their scales, their table, and the dialog that adds one. */
import { api, patientPath } from "../lib/api.js";
import { empty, pagedTable, rowButton } from "../lib/components.js";
import { el, fill } from "../lib/dom.js";
import { standsFor } from "../lib/field-errors.js";
import { number } from "../lib/format.js";
import { ask, askToDestroy, enable, field, fieldRow, numberFrom, numberInput, select, textInput } from "../lib/forms.js";
import { page } from "../lib/page.js";

export const TESTS = {
  "10MWT": { title: "10-metre walk", unit: "m/s", digits: 2, asks: "Time taken (s)" },
  "6MWT": { title: "6-minute walk", unit: "m", digits: 0, asks: "Distance (m)" },
  FAC: { title: "Functional Ambulation Category", unit: "of 5", digits: 0, asks: "Category (0 to 5)" },
  Berg: { title: "Berg Balance Scale", unit: "of 56", digits: 0, asks: "Points (0 to 56)" },
};

/** How many metres of the 10-metre walk were timed. */
const COURSES = [
  [10, "10 m"],
  [6, "The middle 6 m"],
];

/** A score's date is a day, not a moment, so no time zone may move it. @param {string} iso */
const day = (iso) => new Date(iso).toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: "UTC" });
/** @param {Api.ScoreView} score */
const result = ({ test, value }) => number(value, TESTS[test].digits, TESTS[test].unit);

/** @param {Api.PatientPath} path */
function addScore(path) {
  const today = new Date().toLocaleDateString("en-CA", { timeZone: page.timeZone });
  const tests = Object.entries(TESTS).map(([name, { title }]) => [name, `${title} (${name})`]);
  const test = select({ name: "test" }, tests);
  const chosen = () => TESTS[/** @type {keyof typeof TESTS} */ (test.value)];
  const measured = el("div", { class: "fields" });
  /** The server takes the 10-metre walk as a speed. */
  function amount() {
    const input = numberInput({ name: "value", required: true });
    const seconds = (/** @type {number} */ speed) => number(Number(new FormData(input.form ?? undefined).get("metres")) / speed, 1);
    return test.value === "10MWT" ? standsFor(input, { name: "value", typed: seconds, inverse: true }) : input;
  }
  const showFields = () => fill(measured, field(chosen().asks, amount()), test.value === "10MWT" && field("Timed over", select({ name: "metres" }, COURSES)));
  test.addEventListener("change", showFields);
  showFields();
  const worn = select({ name: "in_device", required: true }, { "": "Choose", yes: "In the exoskeleton", no: "Out of the exoskeleton" });
  const date = el("input", { type: "date", name: "measured_on", value: today, max: today, required: true });
  return ask({
    title: "Add a score",
    body: [
      field("Test", test),
      measured,
      fieldRow(field("Measured", worn), field("Date", date)),
      field("Comment", textInput({ name: "comment" }), "Such as the aid that was used."),
    ],
    confirm: "Add score",
    action: (values) => {
      const [typed, metres] = [numberFrom(values, "value", chosen().asks), Number(values.get("metres"))];
      if (metres && !(Number(typed) > 0)) throw new Error("The time must be more than 0 s.");
      const value = metres ? metres / Number(typed) : (typed ?? NaN);
      const [test, comment] = [values.get("test"), values.get("comment")];
      return api.post(`${path}/scores`, { test, value, in_device: worn.value === "yes", measured_on: date.value, comment });
    },
  });
}

/**
 * @param {HTMLElement} container
 * @param {string} addButton Its selector.
 * @param {number} patientId
 */
export function scoreTable(container, addButton, patientId) {
  const path = patientPath(patientId);
  /** @param {Api.ScoreView} score */
  function remove(score) {
    const which = `${TESTS[score.test].title}, ${day(score.measured_on)}: ${result(score)}.`;
    return askToDestroy("Delete this score?", which, "Delete", () => api.delete(`${path}/scores/${score.id}`)).then(scores.refresh);
  }
  /** @type {(score: Api.ScoreView) => HTMLElement} */
  const deleteButton = (score) => rowButton("Delete…", `Delete the ${score.test} score of ${day(score.measured_on)}`, () => remove(score), "quiet");
  const scores = pagedTable(container, {
    label: "Outcome scores",
    limit: 8,
    load: async () => (await api.get(`${path}/scores`)).reverse(),
    columns: [
      { title: "Date", cell: (score) => el("time", {}, day(score.measured_on)) },
      { title: "Test", cell: (score) => [TESTS[score.test].title, el("div", { class: "muted small" }, score.comment)] },
      { title: "Result", numeric: true, cell: result },
      { title: "Exoskeleton", cell: (score) => (score.in_device ? "In" : "Out") },
      { title: "Action", numeric: true, cell: deleteButton },
    ],
    whenEmpty: () => empty("No scores yet", "Add a 10-metre walk, a 6-minute walk, a FAC or a Berg score."),
  });
  enable(addButton, () => addScore(path).then(scores.restart));
  return scores.follow(["outcome_scores"]);
}
