/** The table of a re-analysis, and the way from its gains to a proposal. */
import { api } from "../lib/api.js";
import { cardHeader, table } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { DEGREES, MILLIMETRES, mean, number } from "../lib/format.js";
import { ask, button, field } from "../lib/forms.js";
import { toast } from "../lib/notify.js";
import { theRobot } from "../lib/robots.js";
import { sinceStart } from "../lib/session-clock.js";
import { keyed } from "../lib/theme.js";
import { session } from "../sessions/header.js";
import { colourName } from "./overlay.js";

/** @import { Outcome, Result } from "./overlay.js" */

/** @param {Outcome} outcome */
function meanTilt({ scores }) {
  const errors = Object.values(scores?.tilt_rmse ?? {});
  return errors.length ? mean(errors) : undefined;
}

/** @typedef {{ title: string, value: (outcome: Outcome) => number | undefined, digits: number, scale: number }} Measure */

/** @type {(name: string, key: "toe_rmse" | "com_rmse", axes: string) => Measure[]} */
const errorsOf = (name, key, axes) =>
  [...axes].map((axis, at) => ({ title: `${name} ${axis}, mm`, value: ({ scores }) => scores?.[key]?.[at], digits: 2, scale: MILLIMETRES }));

/** @type {Measure[]} */
const MEASURES = [
  { title: "Tilt, °", value: meanTilt, digits: 3, scale: DEGREES },
  ...errorsOf("Toe", "toe_rmse", "xyz"),
  ...errorsOf("CoM", "com_rmse", "xy"),
];

/**
 * Offer all the gains that this outcome ran with, wherever they differ from the patient's present tuning.
 * @param {Outcome} outcome
 * @param {Api.ObserverView} observer
 * @param {number} patientId
 */
async function propose(outcome, observer, patientId) {
  const forRobot = session.options.robot_id ? { robot_id: Number(session.options.robot_id) } : {};
  const tuning = await api.get(`/api/patients/${patientId}/tuning`, forRobot);
  const rows = observer.gains
    .map(({ key, unit, default: usual }) => ({ key: `observer.${key}`, unit, value: outcome.gains[key] ?? usual }))
    .filter(({ key, value }) => tuning.values[key] !== value);
  if (!rows.length) return toast("The patient's tuning already has these gains.");
  /** @type {import("../lib/components.js").Column<(typeof rows)[number]>[]} */
  const columns = [
    { title: "Gain", cell: ({ key, unit }) => (unit ? `${key}, ${unit}` : key) },
    { title: `Now (version ${tuning.version})`, cell: ({ key }) => tuning.values[key], numeric: true },
    { title: "Proposed", cell: ({ value }) => value, numeric: true },
  ];
  const changes = Object.fromEntries(rows.map(({ key, value }) => [key, value]));
  const reason = el("textarea", { name: "reason", rows: 3, required: true }, `Found by re-analysing session ${session.id}.`);
  const hint = `It is for ${theRobot(tuning.rehearsed_on?.name)}. Nothing changes until the proposal has passed its checks and a physiotherapist approves it.`;
  const sent = await ask({
    title: "Propose these gains",
    body: [table("Changes", columns, rows), field("Reason", reason, hint)],
    confirm: "Send proposal",
    action: () => api.post(`/api/patients/${patientId}/proposals`, { base_version: tuning.version, changes, reason: reason.value, ...forRobot }),
  });
  if (sent) toast("The proposal was sent. Follow it on the patient's Tuning tab.");
}

/**
 * @param {Result} result
 * @param {Api.ObserverView[]} observers
 */
export function showScores(result, observers) {
  /** @param {Outcome} outcome */
  const name = (outcome) => keyed(el("span", { class: "trial-name" }, outcome.label), colourName(result, outcome));
  /** Only the cascade runs on the robot, so only its results speak for a tuning. @param {Outcome} outcome */
  function proposal(outcome) {
    const observer = observers.find((each) => each.name === "cascade" && each.name === outcome.observer);
    const { patient } = session;
    if (!observer || !patient || !Object.keys(outcome.gains).length) return null;
    return button("Propose…", () => propose(outcome, observer, patient.id), { class: "small" });
  }

  const measures = MEASURES.filter(({ value }) => result.outcomes.some((outcome) => value(outcome) !== undefined));
  /** @type {import("../lib/components.js").Column<Outcome>[]} */
  const columns = [{ title: "Observer", cell: name }];
  for (const { title, value, digits, scale } of measures) {
    columns.push({ title, cell: (outcome) => number(value(outcome), digits, "", scale), numeric: true });
  }
  if (result.outcomes.some(proposal)) columns.push({ title: "Tuning", cell: proposal, numeric: true });

  const from = result.start_s + (result.outcomes.find((each) => each.scores)?.scores?.from_s ?? 0);
  const sampled = result.score_every > 1 ? `, on one sample in ${result.score_every}` : "";
  const truth = session.simulated ? "the simulator's truth" : "motion capture";
  const about = measures.length
    ? `Root-mean-square errors against ${truth}, from ${number(sinceStart(from), 1)} to ${number(sinceStart(result.end_s), 1, "s")}${sampled}.`
    : "This range has no motion capture to score against. The plots show how the observers differ.";
  const notes = new Set([...result.damage, ...result.outcomes.flatMap((outcome) => outcome.notes)]);
  const notices = [...notes].map((note) => el("p", { class: "notice warn" }, note));
  fill(find("#scores"), cardHeader("Scores", el("span", { class: "hint" }, about)), table("Scores", columns, result.outcomes), notices);
}
