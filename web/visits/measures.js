/** What Progress charts, in three groups: the patient's own doing, how they fared, and what the robot decides. */
import { SIDES, scaled, words } from "../lib/format.js";
import { ABOUT_SYMMETRY } from "../record/metrics.js";
import { ASSISTANCE, EFFORT, SHARE } from "./figures.js";

/** @import { Point, Series, Trend } from "./trends.js" */

const ALTER_THE_SHARE = ["Assistance", "Resistance", "Step length"];

/** A figure that may be wrong must not bend a trend. @type {(point: Point, key: string, value: number | null) => number | null} */
const ifSound = ({ summary }, key, value) => (summary.uncertain.includes(key) ? null : value);
/** @type {(name: string, key: Api.Figure<Api.Summary>, scale?: number, colour?: Series["colour"]) => Series} */
const total = (name, key, scale = 1, colour = "series-1") => ({ name, colour, value: (point) => ifSound(point, key, scaled(point.summary[key], scale)) });
/** @type {(key: Api.Figure<Api.SideMetrics>, scale: number) => Series[]} */
const sides = (key, scale) =>
  SIDES.map((side) => ({
    name: words(side),
    colour: side,
    dashed: side === "right",
    value: (point) => ifSound(point, key, scaled(point.summary[side][key], scale)),
  }));

/**
 * A series for each leg and each gait of the active walks, so that no line joins unlike ones.
 * @param {Point[]} points
 * @param {import("./figures.js").LegMeasure} measure
 * @returns {Series[]}
 */
function work(points, measure) {
  const kinds = points.flatMap(({ summary }) => summary.walks.toReversed().filter(({ mode }) => mode === "active")).map(({ title }) => title);
  return [...new Set(kinds)].flatMap((kind) =>
    SIDES.map((side) => ({
      name: words(side),
      about: kind,
      colour: measure === EFFORT || kind === kinds.at(-1) ? side : "series-3",
      dashed: side === "right",
      value: ({ summary }) => scaled(summary.walks.find(({ title }) => title === kind)?.[side][measure.key] ?? null, measure.scale),
      breaksAt: measure === SHARE ? ALTER_THE_SHARE : ["Resistance"],
    })),
  );
}

/** @type {(points: Point[]) => Trend[]} */
export const ownDoing = (points) => [
  { title: "Effort, mean", unit: "N·m", digits: 0, series: work(points, EFFORT), note: "The torque with which they swing each leg." },
  {
    title: "Share of the work, mean",
    unit: "%",
    digits: 0,
    series: work(points, SHARE),
    range: [0, 105],
    note: "It also moves with the gait and the assistance.",
  },
  { title: "Assistance needed, mean", unit: "N·m", digits: 0, series: work(points, ASSISTANCE), note: "It follows the patient only if it is given as needed." },
  { title: "Time upright", unit: "min", digits: 1, series: [total("Upright", "upright_s", 1 / 60)] },
  { title: "Steps", unit: "", digits: 0, series: [total("Steps", "steps")], goal: ({ goals }) => goals?.goal_steps ?? null },
  {
    title: "Walking time",
    unit: "min",
    digits: 1,
    series: [total("Walking", "walking_s", 1 / 60)],
    goal: ({ goals }) => scaled(goals?.goal_walking_s ?? null, 1 / 60),
  },
];

/** @type {Trend[]} */
export const FARING = [
  { title: "Exertion", unit: "Borg", digits: 0, series: [{ name: "Exertion", colour: "series-1", value: ({ exertion }) => exertion }], range: [6, 20] },
  { title: "Pain", unit: "of 10", digits: 0, series: [{ name: "Pain", colour: "series-1", value: ({ pain }) => pain }], range: [0, 10] },
];

/** @type {Trend[]} */
export const THE_ROBOTS = [
  { title: "Speed, mean", unit: "m/s", digits: 2, series: [total("Speed", "speed_m_s", 1, "series-3")] },
  { title: "Distance", unit: "m", digits: 1, series: [total("Distance", "distance_m", 1, "series-3")] },
  { title: "Step length, mean", unit: "mm", digits: 0, series: sides("length_m", 1000) },
  { title: "Toe clearance, mean", unit: "mm", digits: 0, series: sides("clearance_m", 1000) },
  {
    title: "Symmetry",
    unit: "%",
    digits: 0,
    series: [total("Length", "length_symmetry", 100), { ...total("Time", "time_symmetry", 100, "series-2"), dashed: true }],
    range: [0, 105],
    note: ABOUT_SYMMETRY,
  },
].map((trend) => ({ ...trend, series: trend.series.map((series) => ({ ...series, breaksAt: ["Mode", "Gait", "Step length"] })) }));
