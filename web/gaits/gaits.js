import { api } from "../lib/api.js";
import { badge, empty, pagedTable, rowButton } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { plainNumber, standsFor } from "../lib/field-errors.js";
import { follow } from "../lib/follow.js";
import { counted, dateTime } from "../lib/format.js";
import { button, field, numberFrom, onSubmit } from "../lib/forms.js";
import { showError } from "../lib/notify.js";
import { page } from "../lib/page.js";
import { BUILT_IN, ownModels, robotSelect, theRobot } from "../lib/robots.js";
import { path, patient } from "../patients/header.js";
import { openSession } from "../sessions/session.js";
import { readiness } from "../sessions/start/readiness.js";
import { robotIdOf } from "../tuning/robot.js";
import { previewOf } from "./preview.js";

const STATES = /** @type {const} */ ({
  checking: ["Being planned", "info"],
  refused: ["Refused", "bad"],
  pending: ["Awaits approval", "warn"],
  approved: ["Approved", "good"],
  rejected: ["Rejected", ""],
});

/** The parameter, its label, its hint, and how many of the label's units make one of the API's. */
const FIELDS = /** @type {const} */ ([
  ["steps", "Steps, or stairs", "Usually 6.", 1],
  ["step_length_m", "Step length (cm)", "Usually 25, or 39 on stairs.", 100],
  ["step_height_m", "Rise of a stair (cm)", "Empty for level ground.", 100],
  ["swing_s", "Time on one foot (s)", "Usually 0.8: 1 for long steps, 1.4 on stairs.", 1],
  ["transfer_s", "Time on both feet (s)", "Usually 0.4: 0.7 for long steps, 1.2 on stairs.", 1],
  ["clearance_m", "Foot clearance (cm)", "Usually 3.5.", 100],
  ["cop_margin_m", "Pressure margin (cm)", "How far the weight stays from the sole's edge. Usually 2.", 100],
]);

const detail = find("#gait");
const [heading, preview] = [el("div", { class: "stack" }), el("div", { class: "stack" })];
fill(detail, heading, preview);
let [chosen, shown, drawn] = [0, "", ""];

/** @param {Api.GaitSummary} gait */
function describe({ parameters }) {
  const { steps, step_length_m, step_height_m } = /** @type {Api.GaitParameters} */ (parameters);
  const centimetres = (/** @type {number} */ metres) => `${Number((100 * metres).toFixed(1))} cm`;
  const count = counted(steps, step_height_m ? "stair" : "level step");
  const rise = step_height_m ? ` ${step_height_m > 0 ? "up" : "down"}, of ${centimetres(Math.abs(step_height_m))}` : "";
  return count + rise + (step_length_m == null ? "" : `, ${centimetres(step_length_m)} long`);
}

/** @type {(gait: Api.GaitSummary) => HTMLElement} */
const stateOf = ({ state, outdated }) => (outdated ? badge("Outdated") : badge(STATES[state][0], STATES[state][1]));

/** @param {Api.GaitParameters} parameters */
const plan = async (parameters) => choose((await api.post(`${path}/gaits`, parameters)).id);

/** Reject stays where it is, and what walks the gait has a row of its own: nothing takes the place of Approve. @param {Api.GaitSummary} gait */
function decisions(gait) {
  const [own, physiotherapist] = [gait.author_id === page.user?.id, page.user?.role === "physiotherapist"];
  const decide = (/** @type {"approve" | "reject"} */ verb) => () => api.post(`/api/gaits/${gait.id}/${verb}`).finally(refresh);
  if (gait.outdated) return [];
  const [pending, approved] = [gait.state === "pending", gait.state === "approved"];
  return [
    pending && physiotherapist && !own && button("Approve", decide("approve"), { class: "primary" }),
    (own || physiotherapist) && (pending || approved || gait.state === "checking") && button(own ? "Withdraw" : "Reject", decide("reject")),
  ];
}

const ready = readiness(() => patient.id);

/** @param {Api.GaitSummary} gait */
function uses(gait) {
  const walk = () => ready.start(() => api.post("/api/sessions", { source: "simulator", patient_id: patient.id, gait_id: gait.id })).then(openSession);
  const planAgain = () => plan({ ...gait.parameters, robot_id: gait.robot?.id ?? 0 });
  if (gait.outdated) return el("div", { class: "row" }, button("Plan again", planAgain, { class: "primary" }));
  const download = el("a", { class: "button", href: `/api/gaits/${gait.id}/file` }, "Download");
  return gait.state === "approved" && el("div", { class: "row" }, button("Walk it in the simulator", walk, { class: "primary" }), download);
}

/** @param {Api.GaitSummary} gait */
function notice({ state, message, outdated, author_name, decider_name }) {
  if (outdated) return el("p", { class: "notice warn" }, outdated);
  if (state === "refused") return el("p", { class: "notice bad", role: "alert" }, message);
  if (state === "pending")
    return el("p", { class: "notice" }, `It passed its rehearsal. A physiotherapist must approve it, and not its author (${author_name}).`);
  return decider_name && el("p", { class: "muted" }, `${STATES[state][0]} by ${decider_name}.`);
}

const [stage, bar] = [el("span", { role: "status" }), el("progress", { max: 1, "aria-label": "Progress" })];

async function refresh() {
  await list.refresh();
  if (!chosen) return;
  const gait = await api.get(`/api/gaits/${chosen}`);
  if (gait.id !== chosen) return;
  stage.textContent = gait.progress?.stage ?? "Waiting for its turn";
  bar.value = gait.progress?.fraction ?? 0;
  const key = JSON.stringify([gait.id, gait.state, gait.outdated]);
  if (key === shown) return;
  [shown, detail.hidden] = [key, false];
  const subject = JSON.stringify([gait.id, Boolean(gait.preview)]);
  if (subject !== drawn) fill(preview, gait.preview ? previewOf(/** @type {import("./preview.js").Preview} */ (gait.preview)) : null);
  drawn = subject;
  fill(
    heading,
    el(
      "div",
      { class: "row" },
      el("h2", {}, `Gait ${gait.id}: ${describe(gait)}`),
      stateOf(gait),
      el("span", { class: "muted small grow" }, `For ${theRobot(gait.robot?.name)}`),
      decisions(gait),
    ),
    gait.state === "checking" ? el("div", { class: "stack tight" }, stage, bar) : notice(gait),
    gait.state === "approved" && ready.element,
    uses(gait),
  );
}

/** @param {number} id */
function choose(id) {
  chosen = id;
  return refresh();
}

let working = false;

const list = pagedTable(find("#gaits"), {
  label: "Planned gaits",
  load: async (range) => {
    const found = await api.page(`${path}/gaits`, range);
    chosen ||= found.items[0]?.id ?? 0;
    working = found.items.some((gait) => gait.state === "checking");
    return found;
  },
  columns: [
    { title: "Gait", cell: (gait) => `${gait.id}: ${describe(gait)}` },
    { title: "For", cell: ({ robot }) => robot?.name ?? BUILT_IN },
    { title: "State", cell: stateOf },
    { title: "Planned", cell: (gait) => `${dateTime(gait.created_at)}, by ${gait.author_name}` },
    { title: "Action", numeric: true, cell: ({ id }) => rowButton("Show", `Show gait ${id}`, () => choose(id).catch(showError)) },
  ],
  whenEmpty: () => empty("No planned gaits", "Until one is approved, this patient walks with the built-in gaits."),
});

const [robots, tuning] = await Promise.all([ownModels(), api.get(`${path}/tuning`)]);
const robot = robotSelect(robots, robotIdOf(tuning));
if (robots.length) find("#fields").append(field("Robot", robot, "A small robot's usual lengths are shorter."));
for (const [name, label, hint, scale] of FIELDS) {
  const input = standsFor(el("input", { name, inputmode: "decimal" }), { name, typed: (value) => plainNumber(value * scale) });
  find("#fields").append(field(label, input, hint));
}
onSubmit(find("#parameters", HTMLFormElement), (values) => {
  const given = FIELDS.flatMap(([name, label, , scale]) => {
    const value = numberFrom(values, name, label);
    return value === null ? [] : [[name, value / scale]];
  });
  return plan({ ...Object.fromEntries(given), robot_id: Number(robot.value) });
});

await follow({ tables: ["gaits", "patients", "tuning_versions", "robots"], refresh, running: () => working });
