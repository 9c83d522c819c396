/** The dialog for a reading that was taken earlier. */
import { api, sessionPath } from "../lib/api.js";
import { fromWallClock, wallClock } from "../lib/clinic-time.js";
import { el } from "../lib/dom.js";
import { ask, field } from "../lib/forms.js";
import { vitalsEntry } from "./entry.js";

/** @param {Api.SessionView} session */
export function addAfterwards(session) {
  const entry = vitalsEntry();
  const near = session.ended_at ?? new Date().toISOString();
  const time = el("input", { type: "datetime-local", name: "taken_at", value: wallClock(near), required: true });
  const hint = "Unless you choose a posture, it is the one that the robot reported at that time, if it did.";
  return ask({
    title: "Add vitals",
    body: [entry.element, field("Taken at", time, hint)],
    confirm: "Save vitals",
    wide: true,
    action: () => {
      const taken_at = time.value === time.defaultValue ? near : fromWallClock(time.value, near);
      return api.post(`${sessionPath(session.id)}/vitals`, { ...entry.read(), taken_at });
    },
  });
}
