import { api } from "../lib/api.js";
import { stats } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { clock, number, percent } from "../lib/format.js";
import { isEngineer, mountPanels } from "../lib/page.js";
import { path, refreshSession } from "../sessions/header.js";
import { hasEnded } from "../sessions/session.js";
import { activityTable } from "./activities.js";
import { showDoubts } from "./doubts.js";
import { mendingCard } from "./mending.js";
import { assistanceLabel, flooredShare } from "./metrics.js";
import { observationsForm } from "./observations.js";
import { timeline } from "./timeline.js";

let isFinal = false;

async function show() {
  const current = await refreshSession();
  const patience = { slow: hasEnded(current) };
  const [metrics, activities] = await Promise.all([api.get(`${path}/metrics`, {}, patience), api.get(`${path}/activities`, {}, patience)]);
  const symmetry = el("span", {}, percent(metrics.length_symmetry), el("small", {}, assistanceLabel(metrics.assistance)));
  const bySettings = (/** @type {string} */ text) => el("span", {}, text, el("small", {}, "Set by the robot"));
  const dose = stats([
    ["Steps", metrics.steps],
    ["Walking", clock(metrics.walking_s)],
    ["Upright", clock(metrics.upright_s)],
    ["Rises", number(metrics.rises)],
    ["Turns", number(metrics.turns)],
    ["Distance", number(metrics.distance_m, 1, "m")],
    ["Speed, mean", bySettings(number(metrics.speed_m_s, 2, "m/s"))],
    ["Cadence, mean", bySettings(number(metrics.cadence_per_min, 0, "/min"))],
    ["Length symmetry", symmetry],
    ["Data coverage", percent(flooredShare(metrics.coverage))],
  ]);
  fill(find("#dose"), dose);
  find("#activities").hidden = !activities.length;
  fill(find("#activity-table"), activityTable(activities));
  showDoubts(metrics.doubts, current.id);
  isFinal = hasEnded(current);
}

const panels = ["record-actions", "record-top", "record-work"].map((slot) => mountPanels(slot, {}));
const figures = follow({ tables: ["sessions", "session_metrics"], refresh: show, until: () => isFinal });
await Promise.all([figures, ...panels, timeline(path), !isEngineer && observationsForm(path), !isEngineer && mendingCard()]);
