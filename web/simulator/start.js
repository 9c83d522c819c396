import { api } from "../lib/api.js";
import { find, setText } from "../lib/dom.js";
import { field, numberFrom, textInput } from "../lib/forms.js";
import { isEngineer, mountPanels } from "../lib/page.js";
import { ownModels, robotSelect } from "../lib/robots.js";
import { beginningField, routineField } from "../motions/fields.js";
import { patientPicker } from "../patients/picker.js";
import { startForm } from "../sessions/start/form.js";
import { readinessOfChosen } from "../sessions/start/readiness.js";
import { startNotice } from "../tuning/safety.js";

/** @type {Parameters<typeof beginningField>[0]} */
const WAYS = {
  walking: ["With a walk", "Straight ahead, after a few seconds."],
  standing: ["Standing", "The robot waits for your motions."],
  seated: ["Seated", "The robot waits on its stool."],
};

/** @param {import("../lib/forms.js").Fields} values */
function beginningFrom(values) {
  const begins = values.get("begins") ?? "walking";
  return begins === "walking" ? { steps: numberFrom(values, "steps", "Steps") } : { seated: begins === "seated", routine: values.get("routine") };
}

/** @type {import("../sessions/start/start.js").SourcePanel} */
export async function mount(element, { offer }) {
  offer(element, { name: "simulator", title: "Simulator", hint: "A model of the patient walks in real time." });
  const patient = await patientPicker({ required: true });
  const robots = await ownModels();
  const robot = robotSelect(robots, Number(new URLSearchParams(location.search).get("robot_id")));
  const steps = textInput({ name: "steps", inputmode: "numeric", placeholder: "No limit" });
  /** @type {import("../sessions/start/start.js").ReadOptions[]} */
  const readers = [beginningFrom];
  await mountPanels("start-simulator", { patient: patient.select, robot, addOptions: readers.push.bind(readers) });
  const extras = find("#simulator-extras");
  extras.hidden = extras.childElementCount === 0;
  const [walk, routine] = [
    field("Steps", steps, "With no limit, the walk goes on until you end it."),
    routineField("Routine to begin with (optional)", "", false),
  ];
  const beginning = beginningField(WAYS);
  routine.hidden = true;
  beginning.addEventListener("change", ({ target }) => {
    routine.hidden = /** @type {HTMLInputElement} */ (target).value === "walking";
    walk.hidden = !routine.hidden;
    setText(find("[type=submit]", HTMLElement, element), routine.hidden ? "Start walking" : "Start the session");
  });
  const ready = readinessOfChosen(patient.select);
  const fields = [
    patient.element,
    ready.element,
    robots.length > 0 && field("Robot", robot),
    startNotice(patient.select, robot, "simulator"),
    !isEngineer && beginning,
    walk,
    routine,
    extras,
  ];
  startForm(element, fields, "Start walking", (values) => {
    const options = Object.assign({}, ...readers.map((read) => read(values)));
    const who = { patient_id: Number(values.get("patient_id")), robot_id: Number(robot.value) || null };
    return ready.start(() => api.post("/api/sessions", { source: "simulator", ...who, options }));
  });
}
