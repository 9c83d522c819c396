/** A patient's tuning. The page keeps asking the server, and shows only what it answers. */
import { ApiError, api, url } from "../lib/api.js";
import { badge } from "../lib/components.js";
import { el, fill, find, setText } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { dateTime, timeOfDay } from "../lib/format.js";
import { ask, enable, field } from "../lib/forms.js";
import { messageOf, showError, toast } from "../lib/notify.js";
import { loadRecord } from "../lib/record-header.js";
import { NO_BODY, theRobot } from "../lib/robots.js";
import { path } from "../patients/header.js";
import { offerDesign } from "./design.js";
import { Draft } from "./draft.js";
import { showForm } from "./form.js";
import { proposalTable, versionTable } from "./history.js";
import { proposalCard } from "./proposal.js";
import { forRobot, offerRobots, robotIdOf } from "./robot.js";
import { leftAsideNotice, safetyNotice, suspensionEvidence, suspensionNotice } from "./safety.js";
import { showStaged } from "./staged.js";
import { CONTROLLERS, coreSentence, inForce, isAmiss, OPEN } from "./states.js";
import { offerSuggestions } from "./suggest.js";

const PATIENCE_MS = 5000;
const RECENT = 20;

let [tuning, showRobot] = await loadRecord(Promise.all([api.get(`${path}/tuning`, forRobot), offerRobots(find("#robot"))]));
/** The proposal that the user opened. Until they open one, the newest shows. @type {number | undefined} */
let chosen;
let [latest, shownTuning, shownLists, heardAt] = [0, "", "", new Date()];

const current = () => tuning.version;
const draft = new Draft(tuning);
showForm(draft);
const staged = showStaged(draft, { refresh, proposed: open });
const showProposal = proposalCard({ refresh, stage });
const lists = [versionTable({ shown: () => tuning, stage }), proposalTable(open, () => robotIdOf(tuning))];
const suggestions = offerSuggestions({ current, open });
const showEvidence = suspensionEvidence(find("#evidence"), path);
offerDesign(draft);

/**
 * @param {import("./schema.js").Values} values
 * @param {string} why
 */
async function stage(values, why) {
  const body = [el("p", {}, "What you have staged and not proposed will be lost.")];
  if (!draft.empty && !(await ask({ title: "Replace the staged changes?", body, confirm: "Replace" }))) return;
  staged.stage(values, why);
  toast(draft.empty ? "The current version has these values already." : "Staged. Check the changes, then propose them.");
  find("#staged").scrollIntoView({ block: "nearest" });
}

/** @param {{ id: number }} proposal */
async function open({ id }) {
  chosen = id;
  await showProposal(id, undefined, tuning.sessions);
  find("#proposal").focus({ preventScroll: true });
  find("#proposal").scrollIntoView();
}

/** @param {Api.TuningView} shown */
function showCurrent(shown) {
  const { version, author, created_at, reason, sessions, safety, rehearsed_on, obstacle, carries_patient } = shown;
  const whose = shown.robot
    ? theRobot(shown.robot)
    : `the built-in exoskeleton${rehearsed_on && !obstacle ? `, and ${theRobot(rehearsed_on.name)}, which is like it` : ""}`;
  showRobot(shown);
  const origin = [author?.name, dateTime(created_at), reason].filter(Boolean).join(" · ");
  const cores = sessions.map((core) => {
    const link = el("a", { href: `/sessions/${core.session_id}` }, `Session ${core.session_id}`);
    const about = [core.simulated && "simulated", core.controller === "rigid" && CONTROLLERS.rigid].filter(Boolean).join(", ");
    const since = core.version !== null && el("span", { class: "muted" }, ` ${inForce(core)}.`);
    return el("p", { class: isAmiss(core) ? "notice warn" : "core" }, link, about && ` (${about})`, `: ${coreSentence(core)}`, since);
  });
  fill(
    find("#current"),
    el("div", { class: "row" }, el("h2", {}, `Version ${version}`), badge("Current", "good"), el("p", { class: "muted grow reason" }, origin)),
    el(
      "p",
      {},
      `It is for ${whose}.`,
      !cores.length &&
        !obstacle &&
        ` No session is running${shown.robot ? " in that robot" : ""}.${safety === "shown" ? " The next one starts on this version." : ""}`,
    ),
    cores,
    obstacle
      ? el("p", { class: "notice warn" }, el("strong", {}, "This robot is sent no gains, and proposals for it are refused. "), obstacle)
      : !carries_patient && el("p", { class: "hint" }, NO_BODY),
    leftAsideNotice(shown),
    safetyNotice(shown),
    suspensionNotice(shown),
  );
}

async function refresh() {
  const [turn, patience] = [++latest, { signal: AbortSignal.timeout(PATIENCE_MS) }];
  const recent = await api.get(`${path}/proposals`, { limit: RECENT, robot_id: robotIdOf(tuning) }, patience);
  const answer = await api.get(`${path}/tuning`, forRobot, patience); // second, so that it holds what they report as applied
  if (turn !== latest) return;
  [tuning, heardAt] = [answer, new Date()];
  if (shownTuning !== JSON.stringify(tuning)) showCurrent(tuning);
  shownTuning = JSON.stringify(tuning);
  const undecided = recent.filter(({ state }) => OPEN.includes(state));
  staged.update(tuning, undecided);
  await showEvidence(tuning);
  const id = chosen ?? recent[0]?.id;
  const summary = recent.find((proposal) => proposal.id === id);
  if (id) await showProposal(id, summary, tuning.sessions);
  const states = JSON.stringify([tuning.version, tuning.suspension, recent.map((proposal) => [proposal.id, proposal.state])]);
  if (states !== shownLists) await Promise.all(lists.map((list) => list.refresh()));
  shownLists = states;
}

async function poll() {
  try {
    await Promise.all([refresh(), suggestions.then((look) => look(), showError)]);
    setText(find("#offline"), "");
  } catch (error) {
    const cause = error instanceof DOMException ? "The server did not answer." : messageOf(error);
    setText(find("#offline"), `This page is as it was at ${timeOfDay(heardAt.toISOString())}, and may be out of date. ${cause}`);
    fill(find("#current"), "What the robot runs on is not known just now.");
    shownTuning = "";
    throw error instanceof DOMException ? new ApiError(0, null) : error;
  }
}

async function importFile() {
  const file = el("input", { type: "file", name: "file", accept: ".json", required: true });
  const hint = "Its values are staged, to be rehearsed and approved. Those that it lacks stay as they are.";
  /** @type {{ values?: import("./schema.js").Values }} */
  let read = {};
  const action = async (/** @type {FormData} */ form) => (read = await api.query("/api/tuning/read", form));
  await ask({ title: "Import a tuning", body: [field("Tuning file", file, hint)], confirm: "Stage its values", action });
  if (read.values) await stage(read.values, "Imported from a file.");
}

/** Another patient's page links here to have one of their versions staged. */
async function stageCopy() {
  const query = new URLSearchParams(location.search);
  const [from, version] = [Number(query.get("from_patient")), Number(query.get("version"))];
  if (!from) return;
  const { values, robot_id } = await api.get(`/api/patients/${from}/tuning/versions/${version}`);
  const isForAnother = robot_id !== tuning.robot_id && !query.has("robot_id");
  if (isForAnother) return location.replace(url(location.pathname, { from_patient: from, version, robot_id: robot_id ?? 0 }));
  history.replaceState(null, "", url(location.pathname, forRobot));
  await stage(values, `Copied from version ${version} of another patient's tuning.`);
}

enable("#import", importFile);
follow({ tables: [], refresh: poll, running: () => true }).catch(() => {}); // `poll` shows its own failure
stageCopy().catch(showError);
