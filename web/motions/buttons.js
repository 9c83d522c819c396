/** The pad's motions, each in three sizes. */

export const SIZES = ["Small", "Medium", "Large"];

/** @typedef {{ label: string, icon: string, kind: string, sizes: { motion: string, amount: string }[] }} Key `kind` is the motion's first word. */

/** @type {(label: string, icon: string, kind: string, metres: number[]) => Key} */
const walk = (label, icon, kind, metres) => ({ label, icon, kind, sizes: metres.map((each) => ({ motion: `${kind} ${each}`, amount: `${each} m` })) });
/** @type {(label: string, icon: string, sign: number) => Key} */
const turn = (label, icon, sign) => ({
  label,
  icon,
  kind: "turn",
  sizes: [45, 90, 180].map((each) => ({ motion: `turn ${sign * each}`, amount: `${each}°` })),
});
/** @type {(side: string, icon: string) => Key} */
const shift = (side, icon) => ({
  label: `Shift ${side}`,
  icon,
  kind: "shift",
  sizes: [60, 70, 80].map((each) => ({ motion: `shift ${side} ${each / 100} 5`, amount: `${each} %, 5 s` })),
});

/** As they lie on the pad, seen from behind the patient. */
export const KEYS = [
  turn("Turn left", "↶", 1),
  walk("Forward", "↑", "forward", [0.5, 2, 5]),
  turn("Turn right", "↷", -1),
  walk("Step left", "←", "left", [0.2, 0.5, 1]),
  walk("Back", "↓", "back", [0.2, 0.5, 1]),
  walk("Step right", "→", "right", [0.2, 0.5, 1]),
  shift("left", "◐"),
  shift("right", "◑"),
];
