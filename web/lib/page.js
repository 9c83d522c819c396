/** What the server told this page about itself and its user, and the panels that extend it. */
import { showError } from "./notify.js";

/**
 * @typedef {object} PageFacts
 * @property {Omit<Api.Me, "csrf_token"> | null} user
 * @property {Record<string, `${number}`>} params The path's parameters, such as `session_id`.
 * @property {string} csrf
 * @property {string} timeZone The clinic's zone, in which every date is shown.
 * @property {boolean} opensPatients Whether this user has any page about a patient.
 */

/** @type {PageFacts} */
export const page = JSON.parse(document.body.dataset.page ?? "{}");
/** An engineer is sent no names and no clinical records. */
export const isEngineer = page.user?.role === "engineer";

/**
 * Load the panels that page modules declared for a slot. Each exports `mount(element, context)`.
 * A panel that fails is reported, and the others still mount.
 * @param {string} slot
 * @param {unknown} context
 */
export async function mountPanels(slot, context) {
  const elements = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(`[data-slot="${slot}"]`));
  const mount = async (/** @type {HTMLElement} */ element) => {
    const panel = await import(element.dataset.script ?? "");
    await panel.mount(element, context);
  };
  await Promise.all([...elements].map((element) => mount(element).catch(showError)));
}
