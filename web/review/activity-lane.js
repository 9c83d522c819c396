/** The lane that shows what the robot did: a bar for each activity, named if it has room. */
import { find } from "../lib/dom.js";
import { colour } from "../lib/theme.js";
import { activityExtent, activityName, directionName } from "../record/activities.js";

/** @type {Record<Api.Activity["kind"], import("../lib/theme.js").Colour>} */
const COLOURS = {
  sitting: "series-2",
  rising: "series-4",
  sitting_down: "series-4",
  standing: "series-3",
  walking: "series-1",
  turning: "series-5",
  lifted: "warn",
  unknown: "line",
  fallen: "bad",
};
const HALF_HEIGHT = 0.46;
const LETTER_PX = 6;

/**
 * @param {import("./view.js").View} view
 * @param {number} y The lane's height on its axis.
 */
export function activityTraces({ findings, range, span_s, catalogue }, y) {
  const lettersPerS = find("#lanes").clientWidth / LETTER_PX / span_s;
  const bars = findings.activities
    .filter(({ start_s, end_s }) => end_s > range.start_s && start_s < range.end_s)
    .map((each) => {
      const [from, to] = [Math.max(each.start_s, range.start_s), Math.min(each.end_s, range.end_s)].map((time_s) => time_s - catalogue.origin_s);
      const label = [activityName(each), activityExtent(each), each.doubt && "(faulty sensor)"].filter(Boolean).join(" ");
      const name = [label, activityName(each), directionName(each.direction)].find((text) => text && text.length < (to - from) * lettersPerS);
      return { from, to, middle: (from + to) / 2, tone: COLOURS[each.kind], label, name };
    });
  const [bottom, top] = [y - HALF_HEIGHT, y + HALF_HEIGHT];
  const outlines = [...new Set(bars.map(({ tone }) => tone))].map((tone) => {
    const alike = bars.filter((bar) => bar.tone === tone);
    return {
      x: alike.flatMap(({ from, middle, to }) => [from, from, middle, to, to, from, NaN]),
      y: alike.flatMap(() => [bottom, top, top, top, bottom, bottom, NaN]),
      text: alike.flatMap(({ label }) => Array(7).fill(label)),
      name: "activities",
      mode: "lines",
      line: { color: colour("surface"), width: 1, simplify: false },
      fill: "toself",
      fillcolor: colour(tone, 0.28),
      hoveron: "points",
      hoverinfo: "text",
      hoverlabel: { bgcolor: colour("surface"), bordercolor: colour(tone), font: { color: colour("ink") } },
    };
  });
  const named = bars.filter(({ name }) => name);
  const names = {
    x: named.map(({ middle }) => middle),
    y: named.map(() => y),
    text: named.map(({ name }) => name),
    textfont: { color: colour("ink"), size: 11 },
  };
  return named.length ? [...outlines, { ...names, name: "activity names", mode: "text", hoverinfo: "skip" }] : outlines;
}
