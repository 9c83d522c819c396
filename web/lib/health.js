/** What a robot reports of its sensors: in the channels `health.*`, and in the events `sensor_health` and `safe_stop`. */

export const HEALTH_CHANNEL = /^health\.((imu|force|q|motor)\.(.+))$/;
const FAILURES = ["missing", "frozen", "zero", "full scale", "spiking", "biased", "late", "reversed", "mismounted", "dead"];
/** By the value of such a channel. From 2 on, the sensor has failed. @type {Record<number, string>} */
export const CONDITIONS = { ...["sound", "bridged", ...FAILURES], "-1": "in doubt" };
/** By the value of the channel `mode`. */
export const MODES = [
  "settling",
  "averaging",
  "calibrating",
  "standing",
  "walking",
  "stopping",
  "resting",
  "safe stop",
  "halted",
  "fallen",
  "moving",
  "pausing",
  "paused",
  "seated",
];

/** @typedef {"stopping" | "halted" | "refused" | "resumed" | "ended" | "fallen"} Stage */
/**
 * @typedef {object} Failure
 * @property {string} sensor As the robot names it.
 * @property {string} name In plain words.
 * @property {string} condition
 * @property {string} what
 * @property {boolean} urgent
 * @property {boolean} staged
 * @property {number} time_s
 * @property {number | null} sound_s When it was sound again.
 */

/** @param {Api.EventView[]} events In order. */
export function failuresIn(events) {
  /** @type {Failure[]} */
  const failures = [];
  for (const { kind, time_s, data } of events) {
    if (kind !== "sensor_health") continue;
    const failure = /** @type {Failure} */ ({ ...data, time_s, sound_s: null });
    if (failure.condition !== "sound") failures.push(failure);
    else Object.assign(failures.findLast(({ sensor }) => sensor === failure.sensor) ?? {}, { sound_s: time_s });
  }
  return failures;
}

/** "imu.pelvis: frozen", for engineers. @type {(failure: Failure) => string} */
export const failureLabel = ({ sensor, condition, staged }) => `${sensor}: ${condition.replace("_", " ")}${staged ? " (staged)" : ""}`;

/**
 * Whether a finding of the diagnosis is about a sensor whose failure the robot has reported itself.
 * @param {Api.EventView} finding
 * @param {Failure[]} failures
 */
export function isToldAlready({ kind, data }, failures) {
  if (kind !== "sensor_fault") return false;
  const place = String(data.where).replace(/^(gyro|accel)\.(.+?)(\.[xyz])?$/, "imu.$2");
  return failures.some(({ sensor }) => sensor === place || sensor === `imu.${place}`);
}
