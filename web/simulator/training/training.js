/** The patient's part in a walk, live or replayed. */

import { Scale, Strip } from "../../draw/strip.js";
import { api } from "../../lib/api.js";
import { cardHeader, empty, legend, pagedTable, table } from "../../lib/components.js";
import { el, fill, find, setText } from "../../lib/dom.js";
import { clock, number, percent, SIDES, words } from "../../lib/format.js";
import { showError } from "../../lib/notify.js";
import { sinceStart } from "../../lib/session-clock.js";
import { reportsOf } from "../../sessions/live/reports.js";
import { watch } from "../../sessions/live/watch.js";
import { AssistanceLog, assistanceControl, GAITS, MODES, optionsOf, setLength, setTorque, torque } from "./assistance.js";
import { PACE_CHANNELS, PaceChart, paceLegend } from "./pace-chart.js";

/** @import { Column } from "../../lib/components.js" */
/** @typedef {Api.Step | (Api.SideMetrics & { side: string })} Leg One step of a leg, or its means. */

const WINDOW_S = 10;
/** @type {import("../../draw/strip.js").Trace[]} */
const EFFORTS = [
  { channel: "effort.patient", label: "Patient", colour: "series-1" },
  { channel: "effort.assistance", label: "Assistance", colour: "series-2", dashed: true },
];
/** @type {Column<Leg>[]} */
const FIGURES = [
  { title: "Patient's share", numeric: true, cell: (row) => percent(row.patient_share) },
  { title: "Effort", numeric: true, cell: (row) => torque(row.patient_effort_nm) },
];
/** @type {Column<Leg>[]} */
const ACTIVE_FIGURES = [
  { title: "Assistance", numeric: true, cell: (row) => torque(row.assistance_nm) },
  { title: "Safety filter", numeric: true, cell: (row) => percent(row.override_share) },
];
/** @type {Column<Leg>} */
const LEG = { title: "Leg", cell: ({ side }) => el("strong", { class: side }, words(side)) };

const stream = watch((_, { available }) => {
  const measured = available.includes("effort.patient");
  [find("#view").hidden, find("#nothing").hidden] = [!measured, measured];
  find("#pace").hidden = find("#changes").hidden = control.element.hidden = !active;
  const [pace, scale] = [new PaceChart(), new Scale("N·m", 1, 20)];
  const effort = new Strip("Hip and knee torque along the swing leg's path, estimated", EFFORTS, scale);
  fill(find("#pace"), cardHeader("Pace, against the nominal walk", paceLegend()), pace.element);
  fill(find("#effort"), cardHeader("Effort", legend(EFFORTS)), effort.element);
  return () => {
    const scene = { samples: stream.samples, time: stream.time, gaps: stream.gaps, marks: log.marks, windowS: WINDOW_S };
    pace.draw(scene);
    scale.fit(effort.measure(scene));
    effort.draw(false);
    control.update();
  };
});
/** Whether any part of the session is. */
const active = optionsOf(stream).mode === "active" || (await api.get(`${stream.path}/events`, { kind: "assistance" })).length > 0;
const figures = active ? [...FIGURES, ...ACTIVE_FIGURES] : FIGURES;
const log = new AssistanceLog(stream, showChanges);
const control = assistanceControl(stream, log);
const steps = pagedTable(find("#steps"), {
  label: "Steps, the latest first",
  load: async () => (await api.get(`${stream.path}/steps`)).toReversed(),
  columns: [
    { title: "Step", numeric: true, cell: (step) => String(step.number) },
    { title: "Time", numeric: true, cell: (step) => clock(sinceStart(step.contact_time_s)) },
    LEG,
    { title: "Swing", numeric: true, cell: (step) => number(step.swing_time_s, 2, "s") },
    ...figures,
  ],
  whenEmpty: () => empty("No step yet"),
  limit: 10,
});

function showChanges() {
  /** @type {Column<import("./assistance.js").Change>[]} */
  const legs = SIDES.map((side) => ({ title: words(side), numeric: true, cell: ({ data }) => setTorque(data[side]) }));
  fill(find("#changes div"), table("Changes of assistance", [{ title: "From", cell: ({ time_s }) => clock(sinceStart(time_s)) }, ...legs], log.changes));
  control.update();
}

/** @param {Api.GaitMetrics} metrics */
function showSides(metrics) {
  const note =
    "Means over the walk. The share is the patient's part of the work that drove the swing. " +
    (active ? "Safety filter is the part of the swing in which the wanted pace was not granted." : "");
  const rows = SIDES.map((side) => ({ side, ...metrics[side] }));
  fill(find("#sides"), table("Means by leg", [LEG, ...figures], rows), el("p", { class: "muted small" }, note));
}

const { mode, gait, step_length } = optionsOf(stream);
const heading = el("h2");
function showChoices() {
  const now = reportsOf(stream).training?.mode ?? mode;
  setText(heading, [now && MODES[now], gait && GAITS[gait], step_length && `Steps of ${setLength(step_length)}`].filter(Boolean).join(" · "));
  find("#exercise").hidden = !heading.textContent;
}
showChoices();
stream.on(["reports", "samples"], showChoices);
fill(find("#exercise"), el("div", { class: "row spread" }, heading, control.element));
fill(find("#nothing"), empty("No effort was recorded", "Only a walk that Flexgait's controller ran has these figures."));

stream.want(PACE_CHANNELS);
stream.want(/^effort\./);
stream.on("hello", () => Promise.all([steps.refresh(), api.get(`${stream.path}/metrics`).then(showSides)]).catch(showError));
stream.on("event", ({ kind, data }) => {
  if (stream.mode !== "live") return;
  if (kind === "assistance" && !active) location.reload(); // the tables gain columns
  if (kind === "step") steps.refresh().catch(showError);
  if (kind === "metrics") showSides(data);
});
stream.start();
