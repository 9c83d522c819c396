/** Charts of a patient's outcome scores. */
import { colour } from "../lib/theme.js";
import { GRADES } from "../record/scores.js";
import { MARGIN, MOST_TICKS, TIME_AXIS } from "./trends.js";

/** @type {{ worn: boolean, name: string, colour: import("../lib/theme.js").Colour }[]} */
export const WORN = [
  { worn: true, name: "In the exoskeleton", colour: "series-1" },
  { worn: false, name: "Out of the exoskeleton", colour: "series-2" },
];

/**
 * @param {Api.ScoreView[]} scores Of one title, oldest first.
 * @param {Api.ScoreView["test"]} test
 * @returns {import("../lib/plot.js").Figure}
 */
export function scoreFigure(scores, test) {
  const data = WORN.map(({ worn, name, colour: key }) => {
    const own = scores.filter((score) => score.in_device === worn);
    return {
      x: own.map((score) => score.measured_on),
      y: own.map((score) => score.value ?? GRADES.indexOf(score.grade ?? "")),
      text: own.map((score) => score.text),
      hovertemplate: `%{x|%-d %b %Y}<br>${name}: %{text}<extra></extra>`,
      mode: "lines+markers",
      cliponaxis: false,
      line: { color: colour(key), width: 2 },
      marker: { size: 8, symbol: worn ? "circle" : "diamond" },
    };
  });
  const days = [...new Set(scores.map((score) => score.measured_on))];
  const xaxis = { ...TIME_AXIS, type: "date", tickformat: "%-d %b", ...(days.length <= 3 ? { tickvals: days } : { nticks: MOST_TICKS }) };
  const top =
    { FAC: 5, Berg: 56, "10MWT": null, "6MWT": null, TUG: null, MAS: GRADES.length - 1 }[test] ??
    (1.15 * Math.max(...scores.map((score) => score.value ?? 0)) || 1);
  const grades = test === "MAS" ? { tickvals: [...GRADES.keys()], ticktext: GRADES } : {};
  return { data, layout: { margin: MARGIN, showlegend: false, xaxis, yaxis: { range: [0, top], fixedrange: true, ...grades } } };
}
