import { api } from "../lib/api.js";
import { emptyCard } from "../lib/components.js";
import { fill } from "../lib/dom.js";
import { field, select } from "../lib/forms.js";
import { isEngineer } from "../lib/page.js";
import { beginningField, routineField } from "../motions/fields.js";
import { patientPicker } from "../patients/picker.js";
import { startForm } from "../sessions/start/form.js";
import { readinessOfChosen } from "../sessions/start/readiness.js";
import { startNotice } from "../tuning/safety.js";

/** @type {import("../sessions/start/start.js").SourcePanel} */
export async function mount(element, { offer }) {
  offer(element, { name: "device", title: "Robot", hint: "Record what a connected robot streams." });
  const robots = (await api.get("/api/robots")).filter((robot) => robot.token_issued_at);
  if (!robots.length) return fill(element, emptyCard("No robot can connect yet", "An engineer adds one, and issues its token, under Robots."));
  const wanted = Number(new URLSearchParams(location.search).get("robot_id"));
  const choices = robots.map(({ id, name, session_id }) => [id, session_id ? `${name} (in session ${session_id})` : name]);
  if (robots.length > 1) choices.unshift(["", "Choose a robot"]);
  const hint = "Start the session first, and then the robot's program. The session waits for 15 minutes.";
  const patient = await patientPicker({ required: true });
  const ready = readinessOfChosen(patient.select);
  const robot = select({ name: "robot_id", required: true }, choices, wanted);
  const fields = [field("Robot", robot, hint), patient.element, ready.element, startNotice(patient.select, robot, "device")];
  const beginning = beginningField({ standing: ["Standing", "The robot calibrates on its feet."], seated: ["Seated", "The robot calibrates on its stool."] });
  const motions = isEngineer ? [] : [beginning, routineField("Routine to offer at the bedside (optional)", "", false)];
  startForm(element, [...fields, ...motions], "Wait for the robot", (values) => {
    const options = { seated: values.get("begins") === "seated", routine: values.get("routine") || null };
    return ready.start(() =>
      api.post("/api/sessions", { source: "device", robot_id: Number(values.get("robot_id")), patient_id: Number(values.get("patient_id")), options }),
    );
  });
}
