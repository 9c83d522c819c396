import { api } from "../../lib/api.js";
import { emptyCard } from "../../lib/components.js";
import { fill } from "../../lib/dom.js";
import { clock, dateTime } from "../../lib/format.js";
import { field, select } from "../../lib/forms.js";
import { patientLabel } from "../../patients/label.js";
import { hasEnded, sourceLabel } from "../session.js";
import { startForm } from "./form.js";

const LISTED = 100;

/** @param {Api.SessionView} session */
function choice(session) {
  const who = session.patient ? patientLabel(session.patient) : sourceLabel(session);
  const parts = [`Session ${session.id}`, who, dateTime(session.created_at), clock(session.duration_s), session.simulated && "simulated"];
  return [session.id, parts.filter(Boolean).join(" · ")];
}

/** @type {import("./start.js").SourcePanel} */
export async function mount(element, { offer }) {
  offer(element, { name: "session", title: "Stored session", hint: "Run its sensors through the estimator again." });
  const wanted = Number(new URLSearchParams(location.search).get("session_id"));
  const recent = await api.get("/api/sessions", { limit: LISTED });
  if (wanted && !recent.some(({ id }) => id === wanted)) recent.unshift(await api.get(`/api/sessions/${wanted}`));
  const stored = recent.filter((session) => hasEnded(session) && session.duration_s);
  if (!stored.length) return fill(element, emptyCard("No stored sessions yet", "A session is listed here once it has ended."));
  const list = select({ name: "session_id" }, stored.map(choice), wanted);
  const hint = "This makes a new session, in real time. For an older one, choose “Run again” on its Signals tab.";
  startForm(element, [field("Session", list, hint)], "Run again", (values) =>
    api.post("/api/sessions", { source: "session", session_id: Number(values.get("session_id")) }),
  );
}
