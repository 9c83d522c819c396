/** The heading of every session tab. Import `session` to use the record without fetching it again. */

import { api, sessionPath } from "../lib/api.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { dateTime } from "../lib/format.js";
import { showError } from "../lib/notify.js";
import { page } from "../lib/page.js";
import { loadRecord } from "../lib/record-header.js";
import { setOrigin } from "../lib/session-clock.js";
import { patientLabel } from "../patients/label.js";
import { hasEnded, robotLabel, sourceLabel, stateBadges } from "./session.js";

export const path = sessionPath(page.params.session_id);

/** The session as it was when the page opened. */
export const session = await loadRecord(api.get(path));

const [state, about, record, moved] = [el("span"), el("span"), el("span"), el("p", { class: "small", id: "moved", hidden: true })];
let latest = session;

/** A running session's state comes often, and a link must not be taken from under a finger. @param {Api.SessionView} current */
function showPatient({ id, patient, moved: wasMoved, moved_from_id }) {
  const heading = patient ? patientLabel(patient) : `Session ${id}`;
  if (find("#heading").textContent === heading) return;
  find("#heading").textContent = heading;
  fill(record, patient && page.opensPatients && [" · ", el("a", { href: `/patients/${patient.id}` }, "Patient record")]);
  moved.hidden = !wasMoved;
  moved.textContent = moved_from_id
    ? "It began as another patient's session. Its measurements, and any tuning version that it names, are that patient's."
    : "It began with no patient, so it did not run with this patient's measurements or tuning.";
}

/** An answer that was long on its way must not bring a session that has ended back to life. @param {Api.SessionView} current */
export function showState(current) {
  if (hasEnded(latest) && !hasEnded(current)) return latest;
  latest = current;
  setOrigin(current);
  showPatient(current);
  fill(state, stateBadges(current));
  const { id, patient, simulated, source, started_by } = current;
  const robot = (source !== "simulator" || current.stored_robot) && robotLabel(current);
  const parts = [patient && `Session ${id}`, dateTime(current.created_at), sourceLabel(current), simulated && source !== "simulator" && "Simulated"];
  fill(about, [...parts, robot, started_by && `By ${started_by}`].filter(Boolean).join(" · "));
  return current;
}

/** Fetch the session, and bring the heading up to date. */
export const refreshSession = async () => (hasEnded(latest) ? latest : showState(await api.get(path)));

find("#summary").after(moved);
fill(find("#summary"), state, " ", about, record);
showState(session);
// A page that has the session's stream learns its state, and its age, from that.
if (!document.querySelector("#feed")) {
  follow({ tables: [], refresh: refreshSession, running: () => true, until: () => hasEnded(latest) }).catch(showError);
}
