/** Fetch a patient's visits again when they may have changed, and no oftener: each reading is audited. */
import { api } from "../lib/api.js";
import { follow } from "../lib/follow.js";
import { isEngineer } from "../lib/page.js";
import { hasEnded } from "../sessions/session.js";

const WRITTEN = ["observations", "notes", "vitals", "outcome_scores"];

/**
 * @param {number} patientId
 * @param {() => Promise<unknown>} refresh
 */
export async function followVisits(patientId, refresh) {
  let known = "";

  /** The sessions' table changes with every step of any walk. */
  async function ifOneBeganOrEnded() {
    const { items, total } = await api.page("/api/sessions", { patient_id: patientId, limit: 10 });
    const now = JSON.stringify([total, items.map((session) => [session.id, hasEnded(session)])]);
    if (known && known !== now) await refresh();
    known = now;
  }

  await follow({ tables: ["sessions"], refresh: ifOneBeganOrEnded });
  await follow({ tables: ["mendings", "tuning_versions", ...(isEngineer ? [] : WRITTEN)], refresh });
}
