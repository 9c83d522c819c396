import { api } from "../lib/api.js";
import { empty, facts, pagedTable } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { clock, dateTime, MISSING, number, words } from "../lib/format.js";
import { ask, enable, field, textInput } from "../lib/forms.js";
import { toast } from "../lib/notify.js";
import { isEngineer, mountPanels } from "../lib/page.js";
import { patientDialog } from "../patients/form.js";
import { patient as opened, path, showPatient } from "../patients/header.js";
import { historyRows } from "../patients/history.js";
import { scoreTable } from "../record/scores.js";
import { markBadges } from "../sessions/marks.js";
import { followSessions, sourceCell, stateBadges } from "../sessions/session.js";
import { visitList } from "../visits/list.js";

let patient = opened;

/** @param {Api.PatientView} current */
function show(current) {
  patient = current;
  showPatient(patient);
  const segment = (/** @type {number | null} */ metres) => (metres === null ? "From the height" : number(metres, 3, "m"));
  /** @type {[string, string][]} */
  const rows = [
    ["Code", patient.code],
    ["Height", number(patient.height_m, 2, "m")],
    ["Mass", number(patient.mass_kg, 1, "kg")],
    ["Thigh", segment(patient.thigh_m)],
    ["Shank", segment(patient.shank_m)],
  ];
  if (!isEngineer) {
    const goal = [patient.goal_steps && `${patient.goal_steps} steps`, patient.goal_walking_s && `${clock(patient.goal_walking_s)} of walking`];
    rows.push(["Affected side", words(patient.affected_side ?? MISSING)], ["Each session", goal.filter(Boolean).join(", ") || "No goal set"]);
    rows.push(["Goals", patient.goals || MISSING]);
    rows.splice(1, 0, ...historyRows(patient));
    find("#archive").textContent = patient.archived ? "Restore from the archive" : "Archive";
  }
  fill(find("#details"), facts(rows));
  [find("#archived").hidden, find("#start").hidden] = [!patient.archived, patient.archived];
}

async function edit() {
  show(await api.get(path));
  const saved = await patientDialog(patient);
  show(saved ?? (await api.get(path)));
  if (saved) toast("Saved. Past sessions keep the measurements, side and goals that they had.");
}

async function toggleArchive() {
  show(await api.patch(path, { base_version: patient.version, archived: !patient.archived }));
}

async function erase() {
  const erased = await ask({
    title: `Erase ${patient.code} for good?`,
    body: [
      el("p", {}, "This deletes the patient with every session, recording, note, score and tuning. It cannot be undone. Backups made earlier are not changed."),
      field(`Type ${patient.code} to confirm`, textInput({ name: "code", required: true })),
    ],
    confirm: "Erase everything",
    danger: true,
    action: (values) => api.delete(path, { confirm: values.get("code").trim() }),
  });
  if (erased) location.replace("/patients");
}

const sessions = pagedTable(find("#sessions"), {
  label: "Sessions",
  limit: 8,
  load: (range) => api.page("/api/sessions", { patient_id: patient.id, ...range }),
  columns: [
    { title: "Started", cell: (session) => el("a", { href: `/sessions/${session.id}` }, el("time", {}, dateTime(session.created_at))) },
    { title: "Source", cell: sourceCell },
    { title: "Duration", numeric: true, cell: (session) => clock(session.duration_s) },
    { title: "State", cell: (session) => [stateBadges(session), " ", markBadges(session.marks)] },
    { title: "Report", cell: ({ id }) => el("a", { href: `/api/sessions/${id}/report`, "aria-label": `Report of session ${id}` }, "Report") },
  ],
  whenEmpty: () => empty("No sessions yet"),
});

show(patient);
enable("#edit", edit);
enable("#archive", toggleArchive);
enable("#erase", erase);
await Promise.all([
  mountPanels("patient", {}),
  followSessions(sessions),
  !isEngineer && visitList(find("#visits"), patient.id),
  follow({ tables: ["patients"], refresh: async () => show(await api.get(path)) }),
  !isEngineer && scoreTable(find("#scores"), "#add-score", patient.id),
]);
