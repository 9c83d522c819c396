/** What a robot is ready for, and what it lacks for the rest. */
import { badge, card } from "../lib/components.js";
import { el } from "../lib/dom.js";

/** @type {[keyof Api.Lacks, string, string][]} */
export const USES = [
  ["estimating", "Estimating", "Its bending, from a log or a live link."],
  ["controlling", "Controlling", "Flexgait's controller walks it."],
  ["simulating", "Simulating", "Simulated sessions, rehearsals of tunings, and planned gaits."],
];

const NO_SEGMENTS = "Its profile has no [[segment]] entries, so its model carries no patient. Simulations and rehearsals use the masses of its URDF alone.";

/** The server puts a profile's keys between backticks. @param {string} sentence */
const withCode = (sentence) => sentence.split("`").map((part, index) => (index % 2 ? el("code", {}, part) : part));

/** @param {Api.RobotView} robot */
export function usesCard({ id, lacks, carries_patient }) {
  const rows = USES.map(([use, title, purpose], index) => {
    const earlier = USES.slice(0, index).findLast(([other]) => lacks[other].length && lacks[other].every((lack) => lacks[use].includes(lack)));
    const own = lacks[use].filter((lack) => !earlier || !lacks[earlier[0]].includes(lack));
    const sentences = [earlier && `It needs what ${earlier[0]} needs.`, ...own].filter(Boolean).map((sentence) => el("li", {}, withCode(String(sentence))));
    const state = sentences.length ? badge("Not ready", "warn") : badge("Ready", "good");
    return [el("dt", {}, title), el("dd", {}, state), el("dd", {}, sentences.length ? el("ul", {}, sentences) : el("span", { class: "muted" }, purpose))];
  });
  const canSimulate = !lacks.simulating.length;
  return card(
    "What it is ready for",
    el("dl", { class: "uses" }, rows.flat()),
    canSimulate && !carries_patient && el("p", { class: "notice" }, NO_SEGMENTS),
    canSimulate && el("a", { href: `/sessions/new?source=simulator&robot_id=${id}` }, "Start a simulated session on this robot"),
  );
}
