import { api } from "../lib/api.js";
import { empty, pagedTable } from "../lib/components.js";
import { el, find } from "../lib/dom.js";
import { clock, dateTime } from "../lib/format.js";
import { patientLabel } from "../patients/label.js";
import { markBadges } from "./marks.js";
import { followSessions, robotLabel, sourceCell, stateBadges } from "./session.js";

/** A cell's second line. @param {string | null} text */
const aside = (text) => text && el("div", { class: "muted small" }, text);

const state = find("#state", HTMLSelectElement);
const sessions = pagedTable(find("#sessions"), {
  label: "Sessions",
  load: (range) => api.page("/api/sessions", { state: /** @type {Api.SessionView["state"]} */ (state.value), ...range }),
  columns: [
    { title: "Session", cell: ({ id }) => el("a", { href: `/sessions/${id}` }, `Session ${id}`) },
    { title: "Patient", cell: ({ patient }) => (patient ? patientLabel(patient) : el("span", { class: "muted" }, "None")) },
    { title: "Started", cell: ({ created_at, started_by }) => [dateTime(created_at), aside(started_by && `By ${started_by}`)] },
    { title: "Source", cell: (session) => [...sourceCell(session), session.source !== "simulator" && aside(robotLabel(session))] },
    { title: "Duration", numeric: true, cell: (session) => clock(session.duration_s) },
    { title: "State", cell: stateBadges },
    { title: "Recorded", cell: ({ marks }) => markBadges(marks) },
  ],
  whenEmpty: () => (state.value ? empty(`No ${state.value} sessions`) : empty("No sessions yet", "Start one with the simulator, or upload a robot's log.")),
});
state.addEventListener("change", sessions.restart);
await followSessions(sessions);
