/** A plan, as a clinician reads it. */
import { facts } from "../lib/components.js";
import { counted, SIDES, uncapitalised } from "../lib/format.js";
import { motionWords } from "../lib/motions.js";
import { GAITS, setLength, setTorque } from "../simulator/training/assistance.js";

/** One number stands for both legs. @param {Api.LegAssistance | number | undefined} torque */
export const bothLegs = (torque = 0) => (typeof torque === "number" ? { left: torque, right: torque } : torque);

/** @param {Api.LegAssistance | number | undefined} torque */
const ofLegs = (torque) => SIDES.map((side) => `${side} ${setTorque(bothLegs(torque)[side])}`).join(", ");

/** @param {Api.PlanOptions} options */
function motions({ routine, seated, steps }) {
  if (typeof routine !== "string") return steps ? `A walk of ${counted(steps, "step")}` : "A walk, straight ahead";
  const [first, ...others] = routine.split(", ").map(motionWords);
  return `${seated ? "Seated" : "Standing"} at first. ${routine ? [first, ...others.map(uncapitalised)].join(", ") : "The robot waits for your motions"}`;
}

/** @param {Api.PlanOptions} options */
function training({ mode, assistance, resistance, assist_as_needed }) {
  if (mode !== "active") return "Passive";
  const isResisted = SIDES.some((side) => bothLegs(resistance)[side]);
  return `Active. Assistance ${ofLegs(assistance)}${assist_as_needed ? ", as needed" : ""}${isResisted ? `. Resistance ${ofLegs(resistance)}` : ""}`;
}

/** @param {Api.PlanView} plan */
export function planFacts({ source, robot, options }) {
  const length = typeof options.step_length === "number" ? `steps of ${setLength(options.step_length)}` : "step length as tuned";
  const simulator = `${robot ? `${robot}, simulated` : "Simulator"}: ${uncapitalised(GAITS[options.gait ?? "flat-foot"])}, ${length}`;
  return facts([
    ["Motions", motions(options)],
    ["Mode", training(options)],
    ["Robot", source === "device" ? (robot ?? "Removed") : simulator],
  ]);
}
