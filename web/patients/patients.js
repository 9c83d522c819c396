import { api } from "../lib/api.js";
import { empty, pagedTable } from "../lib/components.js";
import { el, find } from "../lib/dom.js";
import { calendarDay, MISSING, number, words } from "../lib/format.js";
import { enable } from "../lib/forms.js";
import { showError } from "../lib/notify.js";
import { isEngineer } from "../lib/page.js";
import { patientDialog } from "./form.js";

const TYPING_PAUSE_MS = 200;

const [search, archived] = [find("#search", HTMLInputElement), find("#archived", HTMLSelectElement)];

/** @type {(import("../lib/components.js").Column<Api.PatientView> | false)[]} */
const columns = [
  { title: "Patient", cell: ({ id, name, code }) => el("a", { href: `/patients/${id}` }, name ?? code) },
  !isEngineer && { title: "Code", cell: (patient) => patient.code },
  !isEngineer && { title: "Born", cell: (patient) => calendarDay(patient.date_of_birth) },
  { title: "Height", numeric: true, cell: (patient) => number(patient.height_m, 2, "m") },
  { title: "Mass", numeric: true, cell: (patient) => number(patient.mass_kg, 0, "kg") },
  !isEngineer && { title: "Affected side", cell: (patient) => words(patient.affected_side ?? MISSING) },
];

function whenEmpty() {
  const isArchive = archived.value === "true";
  if (search.value.trim()) return empty("Nobody matches", `Check the spelling, or show the ${isArchive ? "current" : "archived"} patients.`);
  return isArchive ? empty("Nobody is archived") : empty("No patients yet", !isEngineer && "Add one to start their first session.");
}

const patients = pagedTable(find("#patients"), {
  label: "Patients",
  columns: columns.filter((column) => column !== false),
  load: (range) => api.page("/api/patients", { search: search.value, archived: archived.value === "true", ...range }),
  whenEmpty,
});
const restart = () => patients.restart().catch(showError);

let typing = 0;
search.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(restart, TYPING_PAUSE_MS);
});
archived.addEventListener("change", restart);
enable("#add", async () => {
  const added = await patientDialog();
  if (added) location.assign(`/patients/${added.id}`);
});
await patients.follow(["patients"]);
