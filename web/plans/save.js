/** The button that saves a session as its patient's plan. At the bedside it comes once the session has ended, where the robot's buttons were. */
import { fill } from "../lib/dom.js";
import { button } from "../lib/forms.js";
import { session } from "../sessions/header.js";
import { hasEnded } from "../sessions/session.js";
import { canBecomePlan, planFromSession } from "./dialog.js";

/** @type {(element: HTMLElement, context: { stream?: import("../sessions/live/stream.js").SessionStream }) => void} */
export function mount(element, { stream }) {
  if (!canBecomePlan(session)) return;
  const save = button("Save as plan…", () => planFromSession(session));
  const show = () => save.isConnected || (stream && !hasEnded(stream.session)) || fill(element, save);
  stream?.on(["hello", "state"], show);
  show();
}
