import { api } from "../lib/api.js";
import { empty, pagedTable } from "../lib/components.js";
import { el, find } from "../lib/dom.js";
import { date, timeOfDay, words } from "../lib/format.js";

const filter = find("#filter", HTMLFormElement);
const [users, ...lists] = await Promise.all([api.get("/api/users"), api.get("/api/patients"), api.get("/api/patients", { archived: true })]);
const patients = lists.flat();
const codes = new Map(patients.map(({ id, code }) => [id, code]));
const names = new Map(users.map(({ id, name }) => [id, name]));
find("[name=user_id]").append(...users.map(({ id, name }) => el("option", { value: id }, name)));
find("[name=patient_id]").append(...patients.map(({ id, code }) => el("option", { value: id }, code)));

/** @param {[string, unknown]} detail */
function describe([key, value]) {
  if (key === "user_id" && names.has(Number(value))) return `User: ${names.get(Number(value))}`;
  return `${words(key)}: ${typeof value === "string" ? value : JSON.stringify(value)}`;
}

const entries = pagedTable(find("#entries"), {
  label: "Audit log",
  load: (range) => {
    const chosen = [...new FormData(filter)].map(([name, value]) => [name, String(value).trim()]);
    return api.page("/api/audit", { ...Object.fromEntries(chosen), ...range });
  },
  columns: [
    { title: "When", cell: ({ created_at }) => el("time", { datetime: created_at }, `${date(created_at)}, ${timeOfDay(created_at)}`) },
    { title: "Who", cell: (entry) => entry.user_name ?? el("span", { class: "muted" }, "The system") },
    { title: "Action", cell: (entry) => entry.action },
    { title: "Patient", cell: ({ patient_id }) => patient_id && (codes.get(patient_id) ?? `No. ${patient_id}`) },
    { title: "Session", cell: ({ session_id }) => session_id && el("a", { href: `/sessions/${session_id}` }, `Session ${session_id}`) },
    { title: "Details", cell: ({ details }) => el("span", { class: "muted small" }, Object.entries(details).map(describe).join(" · ")) },
  ],
  whenEmpty: () => empty("No entries match"),
  limit: 50,
});
filter.addEventListener("input", entries.restart);
filter.addEventListener("submit", (event) => event.preventDefault());
await entries.follow(["audit"]);
