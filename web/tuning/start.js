/** The controller and the imperfections of a simulated session that is about to start. */
import { el, fill } from "../lib/dom.js";
import { field, fieldRow, select } from "../lib/forms.js";
import { page } from "../lib/page.js";
import { CONTROLLERS } from "./states.js";

const ABOUT_RIGID = "The rigid PID ignores the bending, and is for passive steps of up to 0.2 m on flat feet. You can switch during the walk.";
const IMPERFECTIONS = { none: "None: sensor noise only", mismatched: "Mismatched: tilted IMUs, wrong mass", harsh: "Harsh: also friction, play, drift, delay" };

/** @type {import("../sessions/start/start.js").SimulatorPanel} */
export function mount(element, { addOptions }) {
  const fields = [
    field("Controller", select({ name: "controller" }, CONTROLLERS), ABOUT_RIGID),
    field("Imperfections", select({ name: "imperfections" }, IMPERFECTIONS), "How the simulated robot differs from the controller's model."),
  ];
  const open = page.user?.role !== "physiotherapist";
  fill(element, el("details", { open }, el("summary", {}, "For engineers"), fieldRow(fields)));
  addOptions((values) => ({ controller: values.get("controller"), imperfections: values.get("imperfections") }));
}
