/** Every page of a session counts time from its first sample. The API counts on the log's own clock. */

let originS = 0;

/** @param {{ start_s: number | null }} session */
export function setOrigin({ start_s }) {
  originS = start_s ?? 0;
}

/** A time of the API's, as the page shows it. @param {number} time_s */
export const sinceStart = (time_s) => time_s - originS;

/** A time that the page shows, as the API takes it. @param {number} seconds */
export const onLogClock = (seconds) => seconds + originS;
