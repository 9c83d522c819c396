/** What a reading of vitals can hold, and how it is said. */
import { words } from "../lib/format.js";

/** `most` is the largest value that the server takes. */
export const MEASURES = /** @type {const} */ ([
  { name: "systolic", label: "Systolic", unit: "mmHg", most: 300 },
  { name: "diastolic", label: "Diastolic", unit: "mmHg", most: 200 },
  { name: "pulse", label: "Pulse", unit: "per minute", most: 250 },
  { name: "spo2", label: "Oxygen", unit: "% saturation", most: 100 },
  { name: "exertion", label: "Exertion", unit: "6 to 20", most: 20 },
  { name: "pain", label: "Pain", unit: "0 to 10", most: 10 },
]);

export const POSTURES = /** @type {const} */ (["lying", "seated", "standing"]);

/** Such as "120/80". Empty if neither was measured. @param {Api.VitalsView} reading */
export const pressure = ({ systolic, diastolic }) => (systolic || diastolic ? `${systolic ?? "–"}/${diastolic ?? "–"}` : "");

/** Such as "Seated: 120/80 mmHg, pulse 72". @param {Api.VitalsView} reading */
export function readingLine(reading) {
  const { posture, pulse, spo2, exertion, pain } = reading;
  const values = [
    pressure(reading) && `${pressure(reading)}\u00a0mmHg`,
    pulse && `pulse\u00a0${pulse}`,
    spo2 && `oxygen\u00a0${spo2}\u00a0%`,
    exertion && `exertion\u00a0${exertion}`,
    typeof pain === "number" && `pain\u00a0${pain}`,
  ];
  return words([posture, values.filter(Boolean).join(", ")].filter(Boolean).join(": "));
}

/** The flagged readings of which some flagged value has not been measured again. @param {Api.VitalsView[]} readings Oldest first. */
export function stillFlagged(readings) {
  const lastWith = (/** @type {string} */ name) => readings.findLast((each) => each[/** @type {keyof Api.VitalsView} */ (name)] !== null);
  return readings.filter((reading) => reading.flagged.some((name) => lastWith(name) === reading));
}
