import { empty } from "../lib/components.js";
import { find } from "../lib/dom.js";
import { followSessions, sessionTable } from "./session.js";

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
await followSessions(sessions);
