/** Steps and walking time against their goals, distance and speed, and left beside right. In a replay they are those up to the position. */
import { api } from "../../lib/api.js";
import { el, fill, find, setText } from "../../lib/dom.js";
import { clock, counted, MILLIMETRES, number, percent, SIDES } from "../../lib/format.js";
import { showDoubts } from "../../record/doubts.js";

const ROWS = /** @type {const} */ ([
  { title: "Step length", key: "length_m", unit: "mm", factor: MILLIMETRES, digits: 0 },
  { title: "Foot clearance", key: "clearance_m", unit: "mm", factor: MILLIMETRES, digits: 0 },
  { title: "Step time", key: "step_time_s", unit: "s", factor: 1, digits: 2 },
]);
/** @type {Record<string, string>} */
const ASSISTANCE = { full: "Full assistance: this describes the robot, not the patient.", partial: "Partial assistance: the patient contributes." };

/**
 * @param {HTMLElement} card
 * @param {number | null | undefined} done
 * @param {number | null | undefined} goal
 * @param {(value: number | null | undefined) => string} format
 */
function showDose(card, done, goal, format) {
  const reached = Boolean(goal && done && done >= goal);
  setText(find("strong", HTMLElement, card), format(done));
  setText(find(".goal", HTMLElement, card), goal ? `of ${format(goal)}${reached ? " ✓" : ""}` : "");
  find("progress", HTMLProgressElement, card).value = goal ? (done ?? 0) / goal : 0;
  card.classList.toggle("reached", reached);
}

/**
 * @param {Api.GaitMetrics | undefined} metrics
 * @param {Api.Treatment} goals
 */
function render(metrics, goals) {
  showDose(find("#steps"), metrics?.steps, goals.goal_steps, number);
  showDose(find("#walking"), metrics?.walking_s, goals.goal_walking_s, clock);
  const rises = metrics?.rises ? ` · ${counted(metrics.rises, "rise")}` : "";
  setText(find("#steps .also"), metrics?.turns ? counted(metrics.turns, "turn") : "");
  setText(find("#distance strong"), number(metrics?.distance_m, 1, "m"));
  setText(find("#mean-speed"), number(metrics?.speed_m_s, 2, "m/s"));
  setText(find("#walking .also"), metrics?.upright_s == null ? "" : `Upright ${clock(metrics.upright_s)}${rises}`);
  showDoubts(metrics?.doubts);
  const rows = ROWS.map(({ title, key, unit, factor, digits }) => {
    const [left, right] = SIDES.map((side) => {
      const value = metrics?.[side]?.[key];
      return el("td", { class: side }, number(value, digits, "", factor), typeof value === "number" && el("small", {}, ` ${unit}`));
    });
    return el("tr", {}, left, el("th", { scope: "row" }, title), right);
  });
  fill(find("#sides"), rows);
  for (const side of SIDES) find(`#affected-${side}`).hidden = ![side, "both"].includes(goals.affected_side ?? "");
  const assistance = ASSISTANCE[metrics?.assistance ?? ""] ?? "The assistance is not known.";
  const symmetry = metrics?.length_symmetry;
  setText(find("#symmetry"), typeof symmetry === "number" ? `Step length symmetry ${percent(symmetry)}. ${assistance}` : "");
}

/** @param {import("../../sessions/live/stream.js").SessionStream} stream */
export function showTotals(stream) {
  const { treatment } = stream.session;
  let latest = 0;

  /** A reply is dropped if anything newer came while it was on its way. @param {number} [end_s] */
  async function load(end_s) {
    const turn = ++latest;
    const reply = await api.get(`${stream.path}/metrics`, { end_s });
    if (turn === latest) render(reply, treatment);
  }

  stream.on("hello", () => stream.mode === "live" && load());
  stream.on("playback", ({ time_s, end_s }) => load(time_s < end_s ? time_s : undefined));
  stream.on("event", ({ kind, data }) => {
    if (kind !== "metrics") return;
    latest++;
    render(data, treatment);
  });
  render(undefined, treatment);
}
