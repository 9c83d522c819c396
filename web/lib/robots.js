/** Choosing a robot's model, and naming it. */
import { api } from "./api.js";
import { select } from "./forms.js";

export const BUILT_IN = "Built-in exoskeleton";
export const NO_BODY = "The model of this robot does not say where a patient sits, so it walks with its own masses, and not with this patient's.";

/** Within a sentence. @param {string | null | undefined} name */
export const theRobot = (name) => (name ? `the robot “${name}”` : "the built-in exoskeleton");

/** The stored robots that have files of their own. */
export const ownModels = async () => (await api.get("/api/robots")).filter((robot) => !robot.built_in);

/**
 * Its value is a robot's id, or 0 for the built-in exoskeleton.
 * @param {Api.RobotView[]} robots
 * @param {number} chosen
 */
export function robotSelect(robots, chosen) {
  const stored = robots.map(({ id, name, lacks }) => [id, lacks.simulating.length ? `${name} (cannot be simulated)` : name]);
  return select({ name: "robot_id" }, [[0, BUILT_IN], ...stored], chosen);
}
