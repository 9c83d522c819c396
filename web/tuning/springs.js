/** Stiffness and damping, identified from this session. */
import { api } from "../lib/api.js";
import { badge, card, empty, table } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { clock, DEGREES, number, percent, words } from "../lib/format.js";
import { numberFrom, onSubmit } from "../lib/forms.js";
import { plot, plotBox, titledAxis } from "../lib/plot.js";
import { onLogClock, sinceStart } from "../lib/session-clock.js";
import { colour } from "../lib/theme.js";
import { path } from "../sessions/header.js";

/**
 * @typedef {{ joint: string, stiffness: number, damping: number, explained: number, reliable: boolean,
 *   profile_stiffness: number | null, profile_damping: number | null, deformation: number[], torque: number[],
 *   fitted: number[] }} Spring
 */

/** @type {import("../lib/components.js").Column<Spring>[]} */
const COLUMNS = [
  { title: "About the axis of", cell: ({ joint }) => words(joint) },
  { title: "Stiffness (N·m/rad)", numeric: true, cell: ({ stiffness }) => number(stiffness) },
  { title: "In the profile", numeric: true, cell: ({ profile_stiffness }) => number(profile_stiffness) },
  { title: "Damping (N·m·s/rad)", numeric: true, cell: ({ damping }) => number(damping) },
  { title: "In the profile", numeric: true, cell: ({ profile_damping }) => number(profile_damping) },
  { title: "Torque explained", numeric: true, cell: ({ explained }) => percent(explained) },
  { title: "Fit", cell: ({ reliable }) => (reliable ? badge("Reliable", "good") : badge("Unreliable", "warn")) },
];

/**
 * @param {HTMLElement} parent
 * @param {Spring} spring
 */
function plotFit(parent, { joint, deformation, torque, fitted }) {
  const box = plotBox(`Torque against deformation: ${words(joint)}`);
  parent.append(card(words(joint), box));
  const x = deformation.map((angle) => angle * DEGREES);
  return () =>
    plot(box, () => ({
      data: [
        { name: "Measured", x, y: torque, mode: "markers", marker: { size: 6, color: colour("series-3", 0.6) } },
        { name: "Fitted", x, y: fitted, mode: "markers", marker: { size: 3, color: colour("series-2") } },
      ],
      layout: { height: 280, xaxis: titledAxis("Deformation (°)"), yaxis: titledAxis("Torque (N·m)") },
    }));
}

const [form, result] = [find("#range", HTMLFormElement), find("#springs")];
onSubmit(form, async (values) => {
  const query = { start_s: onLogClock(numberFrom(values, "start", "The start") ?? 0) };
  fill(result, el("progress", { "aria-label": "Fitting" }));
  const reply = await api.get(`${path}/identification`, query, { slow: true }).finally(() => fill(result));
  const { start_s, end_s, springs } = /** @type {Omit<Api.Identification, "springs"> & { springs: Spring[] }} */ (reply);
  if (!springs.length) return fill(result, empty("This robot has no spring that can be identified"));
  const plots = el("div", { class: "columns" });
  fill(result, card(`From ${clock(sinceStart(start_s))} to ${clock(sinceStart(end_s))}`, table("Springs", COLUMNS, springs)), plots);
  // All the cards are laid out before any is drawn, so that each plot knows its width.
  return Promise.all(springs.map((spring) => plotFit(plots, spring)).map((draw) => draw()));
});
form.requestSubmit();
