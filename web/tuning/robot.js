/** Which robot a patient's page is about: the one in its address, or else the one that the patient walks in. */
import { url } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { ownModels, robotSelect } from "../lib/robots.js";

const asked = new URLSearchParams(location.search).get("robot_id");

/** Add it to each request about the tuning. */
export const forRobot = asked ? { robot_id: Number(asked) } : {};

/** @param {Api.TuningView} tuning */
export const robotIdOf = ({ rehearsed_on }) => rehearsed_on?.id ?? 0;

/**
 * With no robot but the built-in one there is nothing to choose. Gives the function that shows the choice.
 * @param {HTMLElement} element
 */
export async function offerRobots(element) {
  const robots = await ownModels();
  const choice = robotSelect(robots, 0);
  let shown = "0";
  choice.addEventListener("change", () => {
    const robot_id = choice.value;
    choice.value = shown; // the user may yet decide to stay with a draft
    location.assign(url(location.pathname, { robot_id }));
  });
  if (robots.length) fill(element, el("label", { class: "row" }, "Robot", choice));
  return (/** @type {Api.TuningView} */ tuning) => (choice.value = shown = String(robotIdOf(tuning)));
}
