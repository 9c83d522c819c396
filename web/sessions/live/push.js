/** Pushing the simulated patient, to see how the controller recovers. */
import { api } from "../../lib/api.js";
import { el, find } from "../../lib/dom.js";
import { standsFor } from "../../lib/field-errors.js";
import { ask, field, fieldRow, numberFrom, numberInput } from "../../lib/forms.js";

/** @type {Record<string, [number, number]>} */
const DIRECTIONS = { "To the left": [0, 1], "To the right": [0, -1], Forward: [1, 0], Backward: [-1, 0] };

/** @param {import("./stream.js").SessionStream} stream */
export function showPushControl(stream) {
  const button = find("#push");
  const direction = el("select", {}, ...Object.keys(DIRECTIONS).map((name) => el("option", {}, name)));
  const amount = (/** @type {string} */ name, /** @type {number} */ value) => numberInput({ name, value, required: true });
  const sizes = fieldRow(field("Force (N)", standsFor(amount("force", 60), { name: "force_n" })), field("Duration (s)", amount("duration_s", 0.1)));
  const body = [field("Direction", direction), sizes];
  /** @param {FormData} values */
  function push(values) {
    const force = numberFrom(values, "force", "Force") ?? NaN;
    const [x, y] = DIRECTIONS[direction.value];
    const duration_s = numberFrom(values, "duration_s", "Duration") ?? NaN;
    return api.post(`${stream.path}/push`, { force_n: [x * force, y * force, 0], duration_s });
  }
  button.addEventListener("click", () => ask({ title: "Push the simulated patient", body, confirm: "Push", action: push }));
  stream.on(["hello", "state"], () => (button.hidden = stream.session.source !== "simulator" || stream.session.state !== "running"));
}
