import { empty } from "../lib/components.js";
import { find } from "../lib/dom.js";
import { showError } from "../lib/notify.js";
import { sessionTable } from "../lib/sessions.js";

const REFRESH_MS = 5000;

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
setInterval(() => document.hidden || sessions.refresh().catch(showError), REFRESH_MS);
await sessions.restart();
