/** A routine's motions, in a clinician's words. */
import { number, percent } from "./format.js";

/** By the value of the channel `motion`. */
export const MOTIONS = ["none", "stand-up", "sit-down", "forward", "back", "left", "right", "turn", "shift left", "shift right", "rest"];

/** "Forward 2 m" for "forward 2". @param {string} motion As a robot reports it. */
export function motionWords(motion) {
  const kind = MOTIONS.find((each) => motion.startsWith(each)) ?? "";
  const [amount, seconds] = motion.slice(kind.length).split(" ").filter(Boolean).map(Number);
  /** @type {Record<string, string>} */
  const said = {
    "stand-up": "Stand up",
    "sit-down": "Sit down",
    forward: amount === undefined ? "Straight ahead" : `Forward ${amount}\u00a0m`,
    back: `Back ${amount}\u00a0m`,
    left: `Step left ${amount}\u00a0m`,
    right: `Step right ${amount}\u00a0m`,
    turn: `Turn ${amount < 0 ? "right" : "left"} ${Math.abs(amount)}°`,
    "shift left": `${percent(amount)} on the left for ${seconds}\u00a0s`,
    "shift right": `${percent(amount)} on the right for ${seconds}\u00a0s`,
    rest: `Rest ${amount}\u00a0s`,
  };
  return said[kind] ?? motion;
}

/** @param {number | null | undefined} metres */
export const stoolHeight = (metres) => number(metres, 0, "cm", 100);
