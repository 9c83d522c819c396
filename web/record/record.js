import { api } from "../lib/api.js";
import { stats } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { clock, number, percent } from "../lib/format.js";
import { refreshSession, session } from "../sessions/header.js";
import { hasEnded } from "../sessions/session.js";
import { assistanceLabel, flooredShare } from "./metrics.js";
import { observationsForm } from "./observations.js";
import { timeline } from "./timeline.js";

let isFinal = false;

async function show() {
  const current = await refreshSession();
  const metrics = await api.get(`/api/sessions/${session.id}/metrics`, {}, { slow: hasEnded(current) });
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
  isFinal = hasEnded(current);
}

const form = document.querySelector("#observations");
await Promise.all([
  follow({ tables: ["sessions", "session_metrics"], refresh: show, until: () => isFinal }),
  timeline(find("#timeline"), "#add-note", session),
  form instanceof HTMLFormElement && observationsForm(form, session.id),
]);
