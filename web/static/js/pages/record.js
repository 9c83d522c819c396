import { assistanceLabel, flooredShare } from "../clinic/metrics.js";
import { observationsForm } from "../clinic/observations.js";
import { timeline } from "../clinic/timeline.js";
import { api } from "../lib/api.js";
import { stats } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { clock, number, percent } from "../lib/format.js";
import { showError } from "../lib/notify.js";
import { session, showState } from "../lib/session-header.js";
import { hasEnded } from "../lib/sessions.js";

const REFRESH_MS = 2000;

const showTimeline = timeline(find("#timeline"), "#add-note", session);

/** @param {import("../lib/sessions.js").Session} current */
async function show(current) {
  if (!hasEnded(current)) setTimeout(() => api.get(`/api/sessions/${session.id}`).catch(() => current).then(show).catch(showError), REFRESH_MS);
  showState(current);
  const metrics = await api.get(`/api/sessions/${session.id}/metrics`);
  const symmetry = el("span", {}, percent(metrics.length_symmetry), el("small", {}, assistanceLabel(metrics.assistance)));
  const figures = stats([
    ["Steps", metrics.steps],
    ["Walking", clock(metrics.walking_s)],
    ["Upright", clock(metrics.upright_s)],
    ["Distance", number(metrics.distance_m, 1, "m")],
    ["Speed", number(metrics.speed_m_s, 2, "m/s")],
    ["Cadence", number(metrics.cadence_per_min, 0, "/min")],
    ["Length symmetry", symmetry],
    ["Data coverage", percent(flooredShare(metrics.coverage))],
  ]);
  fill(find("#dose"), figures);
  await showTimeline(current);
}

const form = document.querySelector("#observations");
await Promise.all([show(session), form instanceof HTMLFormElement && observationsForm(form, session.id)]);
