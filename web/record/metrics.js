/** Words for a session's metrics. */

/** @type {Record<string, string>} */
const ASSISTANCE = { full: "Full assistance", partial: "Partial assistance" };

export const ABOUT_SYMMETRY = "100 % is even. Under full assistance, symmetry describes the robot, not the patient.";

/** @param {string | null} assistance */
export const assistanceLabel = (assistance) => ASSISTANCE[assistance ?? ""] ?? "Assistance unknown";

/** Rounded down, so that a session with a hole never shows 100 %. @param {number | null} share */
export const flooredShare = (share) => (share === null ? null : Math.floor(100 * share + 1e-6) / 100);
