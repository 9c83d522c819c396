/** What other observers, or other gains, would have seen in a stored session. */
import { ApiError, api } from "../lib/api.js";
import { empty } from "../lib/components.js";
import { el, fill, find, setProgress } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { onClick, onSubmit } from "../lib/forms.js";
import { showError } from "../lib/notify.js";
import { loadPlotly, plot } from "../lib/plot.js";
import { onLogClock } from "../lib/session-clock.js";
import { doubtsOfChannels, showDoubts } from "../record/doubts.js";
import { path, session } from "../sessions/header.js";
import { overlay } from "./overlay.js";
import { showScores } from "./scores.js";
import { trialList } from "./trials.js";

/** @import { Result } from "./overlay.js" */
/** @typedef {{ start_s?: number, end_s?: number }} Range */

const group = find("#group", HTMLSelectElement);
const [closer, whole] = [find("#closer", HTMLButtonElement), find("#whole", HTMLButtonElement)];

/** @type {Api.ObserverView[]} */
let observers = [];
/** @type {Result | undefined} */
let result;
/** The range that was analysed, and the one that the plots are zoomed to. @type {Range} */
let range = {};
/** @type {Range | undefined} */
let zoom;
let [jobId, busy] = [0, false];

/**
 * Start a job and show its progress until it ends.
 * @param {Api.NewReanalysis} body
 */
async function runJob(body) {
  const bar = find("#progress progress", HTMLProgressElement);
  let job = await api.post(`${path}/reanalyses`, body, { slow: true });
  jobId = job.id;
  find("#progress").hidden = false;
  const isOver = () => job.state !== "queued" && job.state !== "running";
  async function refresh() {
    job = await api.get(`/api/jobs/${jobId}`);
    find("#stage").textContent = job.progress?.stage ?? (job.state === "queued" ? "Waiting for its turn" : "Starting");
    setProgress(bar, job.progress?.fraction);
  }
  await new Promise((resolve) => {
    const look = () => refresh().then(() => isOver() && resolve(null));
    follow({ tables: [], refresh: look, running: () => true, until: isOver }).catch(showError);
  });
  if (job.state === "failed") throw new Error(job.message ?? "The re-analysis failed.");
  return /** @type {Result | null} */ (job.result);
}

/**
 * @param {Api.NewTrial[]} trials
 * @param {Range} wanted
 */
async function reanalyse(trials, wanted) {
  if (busy) return;
  busy = true;
  const done = await runJob({ trials, ...wanted }).finally(() => {
    busy = false;
    find("#progress").hidden = true;
  });
  if (!done) return;
  if (wanted !== range) zoom = undefined;
  [result, range] = [done, wanted];
  showScores(done, observers);
  const chosen = group.value;
  const names = new Set(done.signals.map((signal) => signal.group));
  group.replaceChildren(...[...names].map((name) => el("option", { selected: name === chosen }, name)));
  find("#plots").hidden = !names.size;
  await draw();
}

async function draw() {
  const shown = result;
  if (!shown?.signals.length) return;
  const element = await plot(find("#plot"), () => overlay(shown, group.value));
  element.removeAllListeners("plotly_relayout");
  element.on("plotly_relayout", () => {
    const { autorange, range: ends } = element.layout.xaxis;
    zoom = autorange ? undefined : { start_s: onLogClock(ends[0]), end_s: onLogClock(ends[1]) };
    showRange();
  });
  showRange();
}

function showRange() {
  closer.hidden = !zoom;
  whole.hidden = range.start_s === undefined;
  find("#range").textContent = zoom ? "Double-click to zoom out." : "Drag across a plot to zoom.";
}

function open() {
  const trials = trialList(observers);
  onSubmit(find("#choice", HTMLFormElement), () => reanalyse(trials(), range));
  onClick(closer, () => reanalyse(trials(), zoom ?? range));
  onClick(whole, () => reanalyse(trials(), {}));
  onClick(find("#cancel", HTMLButtonElement), () => api.post(`/api/jobs/${jobId}/cancel`));
  group.addEventListener("change", () => draw().catch(showError));
  fill(find("#scores"), empty("What would another observer have seen?", "Choose observers and gains, then press Re-analyse."));
  find("#view").hidden = false;
  return loadPlotly();
}

try {
  observers = await api.get(`${path}/observers`, undefined, { slow: true });
  await Promise.all([open(), api.get(`${path}/channels`).then(({ spoilt }) => showDoubts(doubtsOfChannels(spoilt), session.id))]);
} catch (error) {
  if (error instanceof ApiError && error.status === 409) {
    fill(find("#unavailable"), empty("Nothing to re-analyse", error.message));
    find("#unavailable").hidden = false;
  } else showError(error);
}
