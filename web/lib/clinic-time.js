/** Times as the clinic's clocks show them, in the form of a `datetime-local` field. The browser's own zone plays no part. */
import { page } from "./page.js";

/** Such as "2027-03-28T09:05". Swedish writes dates in that order. @param {string | number} moment */
export const wallClock = (moment) => new Date(moment).toLocaleString("sv-SE", { timeZone: page.timeZone }).slice(0, 16).replace(" ", "T");

/** Such as "2027-03-28". */
export const clinicToday = () => wallClock(Date.now()).slice(0, 10);

/**
 * The moment in UTC. An hour that comes twice is read with the offset that held at `near`.
 * @param {string} wall
 * @param {string} near
 */
export function fromWallClock(wall, near) {
  const corrected = (/** @type {number} */ ms) => ms + Date.parse(`${wall}Z`) - Date.parse(`${wallClock(ms)}Z`);
  const moment = new Date(corrected(corrected(new Date(near).setUTCSeconds(0, 0)))).toISOString();
  if (wallClock(moment) !== wall) throw new Error("The clocks were put forward past that time, so it never was.");
  return moment;
}
