/** On the live pages: the tuning that the robot reports, and any request to change it. */
import { api, patientPath } from "../lib/api.js";
import { el, fill, find, setText } from "../lib/dom.js";
import { button } from "../lib/forms.js";
import { mayApprove, review } from "./review.js";
import { CONTROLLERS, coreSentence, inForce, isAmiss, stateSentence } from "./states.js";

const RETRY_MS = 2000;

/**
 * What to say beside the version in force, and in which tone. With no tone it is routine.
 * @param {Api.CoreView} core
 * @param {boolean} running
 * @param {Api.ProposalSummary[]} open
 * @param {Api.ProposalSummary | undefined} decided The last that was approved for this session.
 * @returns {[string, "" | "info" | "warn"]}
 */
function news(core, running, open, decided) {
  const failed = decided && decided.state !== "applied" ? `${stateSentence(decided)} ` : "";
  if (!running) {
    const suspended = core.suspended ? `Version ${core.version} is suspended: the Tuning tab says why.` : "";
    return [`${failed}${suspended}`, failed || suspended ? "warn" : ""];
  }
  const [request] = open;
  if (request && decided?.state !== "approved") {
    const others = open.length > 1 ? ` (1 of ${open.length})` : "";
    const waits = mayApprove(request) ? "" : " A physiotherapist must approve it.";
    return [`${failed}${request.author.name} asks to change the tuning${others}.${waits} “${request.reason}”`, "info"];
  }
  const onTrial = core.version !== core.good_version;
  return [`${failed}${coreSentence(core)}`, failed || isAmiss(core) ? "warn" : onTrial ? "info" : ""];
}

/** A button shows as pressed only once the core confirms it. @param {number} sessionId */
function controllerSwitch(sessionId) {
  const controllers = /** @type {Api.Switch["controller"][]} */ (Object.keys(CONTROLLERS));
  const choose = (/** @type {Api.Switch["controller"]} */ controller) => api.post(`/api/sessions/${sessionId}/controller`, { controller });
  const buttons = controllers.map((value) => button(CONTROLLERS[value], () => choose(value), { class: "small", value }));
  const element = el("div", { class: "row", role: "group", "aria-label": "Controller" }, buttons);
  /** @param {Api.CoreView | undefined} core */
  function show(core) {
    element.hidden = !core;
    for (const each of buttons) each.ariaPressed = String(each.value === core?.controller);
  }
  return { element, show };
}

/** @type {import("../sessions/live/watch.js").WatchPanel} */
export function mount(element, { stream }) {
  const { id, patient, source } = stream.session;
  if (!patient) return;
  const atBedside = element.dataset.slot === "bedside";
  const path = patientPath(patient.id);
  /** @type {Api.ProposalSummary | undefined} */
  let request;
  let [latest, awaitsStep] = [0, false];
  const version = find(".tabs").appendChild(el("strong", { id: "in-force" })); // beside the tabs it takes no room from the figures
  const text = el("p", { role: "status" });
  const reviewButton = button("Review…", () => request && review(request), { class: "primary" });
  const controller = source === "simulator" && !atBedside ? controllerSwitch(id) : null;
  const bar = el("section", { "aria-label": "Tuning" }, text, reviewButton, controller?.element);
  if (!atBedside) bar.append(el("a", { class: "button quiet small", href: `/patients/${patient.id}/tuning` }, "Tuning"));

  async function refresh() {
    const turn = ++latest;
    const replies = await Promise.all([
      api.get(`${path}/tuning`),
      api.get(`/api/sessions/${id}/tuning`),
      api.get(`${path}/proposals`, { state: ["pending"] }),
      api.get(`${path}/proposals`, { approved_for: id, limit: 1 }),
    ]).catch(() => null);
    if (turn !== latest) return;
    if (!replies) {
      setText(text, "The tuning cannot be read from the server just now.");
      return void (stream.failure || setTimeout(() => turn === latest && refresh(), RETRY_MS));
    }
    const [tuning, core, pending, [decided]] = replies;
    if (!core) return;
    const running = tuning.sessions.some(({ session_id }) => session_id === id);
    const open = tuning.sessions[0]?.session_id === id ? pending.filter(({ base_version }) => base_version === tuning.version).reverse() : [];
    open.sort((a, b) => Number(mayApprove(b)) - Number(mayApprove(a)));
    const [sentence, tone] = news(core, running, open, decided);
    request = decided?.state === "approved" ? undefined : open.find(mayApprove);
    reviewButton.hidden = !request;
    controller?.show(running ? core : undefined);
    awaitsStep = running && core.first_step === null;
    setText(version, inForce(core, running));
    setText(text, sentence);
    bar.className = `card tuning-bar ${tone}`;
    if (!(atBedside ? tone : sentence)) fill(element);
    else if (!bar.isConnected) fill(element, bar);
  }
  stream.on(["hello", "tuning"], refresh);
  stream.on("event", ({ kind }) => kind === "step" && awaitsStep && refresh());
}
