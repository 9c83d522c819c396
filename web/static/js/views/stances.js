/** Which foot carried the robot, and when. */

/** @typedef {{ foot: number, first: number, last: number }} Stance The foot's index, and its first and last row. */

/**
 * The runs of the `stance` channel in the seconds up to a time, oldest first. Rows without an estimate are skipped.
 * @param {import("../lib/samples.js").Samples} samples
 * @param {number} time
 * @param {number} seconds
 */
export function stances(samples, time, seconds) {
  const feet = samples.columns.get("stance");
  /** @type {Stance[]} */
  const runs = [];
  /** @type {Stance | undefined} */
  let run;
  for (let row = samples.rowAt(time - seconds) + 1, end = samples.rowAt(time); feet && row <= end; row++) {
    if (run?.foot === feet[row]) run.last = row;
    else if (feet[row] >= 0) runs.push((run = { foot: feet[row], first: row, last: row }));
  }
  return runs;
}
