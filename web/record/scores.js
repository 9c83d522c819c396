/** Outcome scores: their scales, their table, and the dialog that adds one. */
import { api, patientPath } from "../lib/api.js";
import { clinicToday } from "../lib/clinic-time.js";
import { empty, pagedTable, rowButton } from "../lib/components.js";
import { el, fill } from "../lib/dom.js";
import { standsFor } from "../lib/field-errors.js";
import { calendarDay, number, SIDES, words } from "../lib/format.js";
import { ask, askToDestroy, enable, field, numberFrom, numberInput, select, textInput } from "../lib/forms.js";

export const TESTS = {
  "10MWT": { title: "10-metre walk", unit: "m/s", asks: "Time taken (s)" },
  "6MWT": { title: "6-minute walk", unit: "m", asks: "Distance (m)" },
  TUG: { title: "Timed Up and Go", unit: "s", asks: "Time taken (s)" },
  FAC: { title: "Functional Ambulation Category", unit: "of 5", asks: "Category (0 to 5)" },
  Berg: { title: "Berg Balance Scale", unit: "of 56", asks: "Points (0 to 56)" },
  MAS: { title: "Modified Ashworth", unit: "grade", asks: "Grade" },
};

/** In order. They are ranks and no numbers: chart their places, and label the axis with these. */
export const GRADES = ["0", "1", "1+", "2", "3", "4"];
/** @type {NonNullable<Api.ScoreView["muscle"]>[]} */
const MUSCLES = [
  "hip_flexors",
  "hip_extensors",
  "hip_adductors",
  "knee_flexors",
  "knee_extensors",
  "ankle_plantar_flexors",
  "ankle_dorsiflexors",
  "ankle_invertors",
  "shoulder_adductors",
  "elbow_flexors",
  "elbow_extensors",
  "wrist_flexors",
  "finger_flexors",
];

/** How many metres of the 10-metre walk were timed. */
const COURSES = [
  [10, "10 m"],
  [6, "The middle 6 m"],
];

/** Nothing is chosen at first. @type {(name: string, values: readonly string[]) => HTMLElement} */
const choice = (name, values) => select({ name, required: true }, [["", "Choose"], ...values.map((value) => [value, words(value)])]);

/** @param {Api.PatientPath} path */
function addScore(path) {
  const today = clinicToday();
  const tests = Object.entries(TESTS).map(([name, { title }]) => [name, `${title} (${name})`]);
  const test = select({ name: "test" }, tests);
  const asks = () => TESTS[/** @type {keyof typeof TESTS} */ (test.value)].asks;
  const [measured, circumstances] = [el("div", { class: "fields" }), el("div", { class: "fields" })];
  const worn = select({ name: "in_device", required: true }, { "": "Choose", yes: "In the exoskeleton", no: "Out of the exoskeleton" });
  const date = el("input", { type: "date", name: "measured_on", value: today, max: today, required: true });

  function resultFields() {
    if (test.value === "MAS")
      return [field("Muscle group", choice("muscle", MUSCLES)), field("Side", choice("side", SIDES)), field(asks(), choice("grade", GRADES))];
    const input = numberInput({ name: "value", required: true });
    if (test.value !== "10MWT") return [field(asks(), input)];
    const course = select({ name: "metres" }, COURSES);
    const seconds = (/** @type {number} */ speed) => number(Number(course.value) / speed, 1);
    return [field(asks(), standsFor(input, { name: "value", typed: seconds, inverse: true })), field("Timed over", course)];
  }

  /** Tone is graded by moving a limb by hand, so never in the exoskeleton. */
  function showFields() {
    fill(measured, resultFields());
    fill(circumstances, test.value !== "MAS" && field("Measured", worn), field("Date", date));
  }

  /** The server takes the 10-metre walk as a speed. @param {import("../lib/forms.js").Fields} values */
  function result(values) {
    if (values.has("grade")) return { muscle: values.get("muscle"), side: values.get("side"), grade: values.get("grade") };
    const [typed, metres] = [numberFrom(values, "value", asks()), Number(values.get("metres"))];
    if (metres && !(Number(typed) > 0)) throw new Error("The time must be more than 0 s.");
    return { value: metres ? metres / Number(typed) : typed };
  }

  test.addEventListener("change", showFields);
  showFields();
  return ask({
    title: "Add a score",
    body: [field("Test", test), measured, circumstances, field("Comment", textInput({ name: "comment" }), "Such as the aid that was used.")],
    confirm: "Add score",
    action: (values) => {
      const [test, comment, in_device] = [values.get("test"), values.get("comment"), values.get("in_device") === "yes"];
      return api.post(`${path}/scores`, { test, ...result(values), in_device, measured_on: date.value, comment });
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
    const which = `${score.title}, ${calendarDay(score.measured_on)}: ${score.text}.`;
    return askToDestroy("Delete this score?", which, "Delete", () => api.delete(`${path}/scores/${score.id}`)).then(scores.refresh);
  }
  /** @type {(score: Api.ScoreView) => HTMLElement} */
  const deleteButton = (score) => rowButton("Delete…", `Delete the ${score.test} score of ${calendarDay(score.measured_on)}`, () => remove(score), "quiet");
  const scores = pagedTable(container, {
    label: "Outcome scores",
    limit: 8,
    load: async () => (await api.get(`${path}/scores`)).reverse(),
    columns: [
      { title: "Date", cell: (score) => el("time", {}, calendarDay(score.measured_on)) },
      { title: "Test", cell: (score) => [score.title, el("div", { class: "muted small" }, score.comment)] },
      { title: "Result", numeric: true, cell: (score) => score.text },
      { title: "Exoskeleton", cell: (score) => (score.in_device ? "In" : "Out") },
      { title: "Action", numeric: true, cell: deleteButton },
    ],
    whenEmpty: () => empty("No scores yet", "Add a timed walk, a Timed Up and Go, or a FAC, Berg or Modified Ashworth score."),
  });
  enable(addButton, () => addScore(path).then(scores.restart));
  return scores.follow(["outcome_scores"]);
}
