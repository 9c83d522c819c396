/** At the bedside of an active walk: the pace, the assistance, and each leg's last step. */
import { oncePerFrame } from "../../lib/coalesced.js";
import { el, fill, setText } from "../../lib/dom.js";
import { percent, SIDES, words } from "../../lib/format.js";
import { reportsOf } from "../../sessions/live/reports.js";
import { AssistanceLog, assistanceControl, optionsOf } from "./assistance.js";
import { PACE_CHANNELS, PaceChart, paceLegend } from "./pace-chart.js";

const WINDOW_S = 8;

/** @type {import("../../sessions/live/watch.js").WatchPanel} */
export function mount(element, { stream }) {
  const draw = oncePerFrame(() => {
    const isActive = (reportsOf(stream).training ?? optionsOf(stream)).mode === "active";
    if (isActive !== card.isConnected) fill(element, isActive && card);
    if (!isActive) return;
    chart.draw({ samples: stream.samples, time: stream.time, gaps: stream.gaps, marks: log.marks, windowS: WINDOW_S });
    control.update();
  });
  const log = new AssistanceLog(stream, draw);
  const [chart, control] = [new PaceChart(), assistanceControl(stream, log)];
  const shares = SIDES.map((side) => el("strong", { class: side }, `${words(side)} ${percent(null)}`));
  /** @type {(side: "left" | "right", share: number | null) => void} */
  const showShare = (side, share) => setText(shares[SIDES.indexOf(side)], `${words(side)} ${percent(share)}`);

  chart.element.style.minHeight = "84px";
  const plot = el("div", { class: "streamed" }, chart.element);
  const header = el("div", { class: "row spread" }, el("h2", {}, "Pace"), el("div", { class: "row" }, "Patient's share, last step", shares), control.element);
  const card = el("section", { class: "card stack tight pace", "aria-label": "Active training" }, header, plot, paceLegend());
  stream.want(PACE_CHANNELS);
  stream.on(["samples", "playback", "reports"], draw);
  stream.on("playback", ({ jumped }) => {
    if (jumped) for (const side of SIDES) showShare(side, null);
  });
  stream.on("event", ({ kind, data }) => kind === "step" && showShare(data.side, data.patient_share));
}
