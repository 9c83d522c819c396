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
  const end = samples.rowAt(time);
  for (let row = samples.rowAt(time - seconds) + 1; feet && row <= end; row++) {
    const [foot, first, before] = [feet[row], row, runs.at(-1)];
    if (!(foot >= 0)) continue;
    while (row < end && feet[row + 1] === foot) row++;
    if (before?.foot === foot) before.last = row;
    else runs.push({ foot, first, last: row });
  }
  return runs;
}
