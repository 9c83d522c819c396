import { empty } from "../lib/components.js";
import { find } from "../lib/dom.js";
import { showError } from "../lib/notify.js";
import { sessionTable } from "../lib/sessions.js";

const REFRESH_MS = 5000;
/** Every request keeps the sign-in alive, so a list that nobody is looking at stops asking. */
const UNATTENDED_MS = 10 * 60_000;

const state = find("#state", HTMLSelectElement);
const sessions = sessionTable(
  find("#sessions"),
  () => ({ state: state.value }),
  () =>
    state.value
      ? empty(`No ${state.value} sessions`)
      : empty("No sessions yet", "Start one with the simulator, or upload a robot's log."),
);
state.addEventListener("change", sessions.restart);
let attendedAt = Date.now();
for (const type of ["pointermove", "pointerdown", "keydown", "focus"]) addEventListener(type, () => (attendedAt = Date.now()));
setInterval(() => {
  if (!document.hidden && Date.now() - attendedAt < UNATTENDED_MS) sessions.refresh().catch(showError);
}, REFRESH_MS);
await sessions.restart();
