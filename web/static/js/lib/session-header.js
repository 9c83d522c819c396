/** The heading of every session tab. Import `session` to use the record without fetching it again. */
import { el, fill, find } from "./dom.js";
import { dateTime } from "./format.js";
import { page } from "./page.js";
import { loadRecord } from "./record-header.js";
import { patientLabel, sourceLabel, stateBadge } from "./sessions.js";

/** The session as it was when the page opened. @type {import("./sessions.js").Session} */
export const session = await loadRecord(`/api/sessions/${page.params.session_id}`);

const state = el("span");

/** @param {import("./sessions.js").Session} current */
export const showState = (current) => fill(state, stateBadge(current));

const { id, patient } = session;
find("#heading").textContent = patient ? patientLabel(patient) : `Session ${id}`;
const about = [patient && `Session ${id}`, dateTime(session.created_at), sourceLabel(session)];
if (session.simulated && session.source !== "simulator") about.push("Simulated");
const record = patient && page.opensPatients && [" · ", el("a", { href: `/patients/${patient.id}` }, "Patient record")];
fill(find("#summary"), state, " ", about.filter(Boolean).join(" · "), record);
showState(session);
