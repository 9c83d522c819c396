/** A patient's versions and proposals, and the ways in which old values are staged again. */
import { api, url } from "../lib/api.js";
import { badge, empty, pagedTable } from "../lib/components.js";
import { el, fill } from "../lib/dom.js";
import { dateTime } from "../lib/format.js";
import { ask, button, field } from "../lib/forms.js";
import { showError } from "../lib/notify.js";
import { patientLabel } from "../sessions/session.js";
import { changeList } from "./schema.js";
import { stateBadge } from "./states.js";

/** @typedef {import("./schema.js").Version} Version */
/** @typedef {import("./states.js").Proposal} Proposal */

/** @type {(label: string, about: string, action: () => unknown) => HTMLElement} */
const action = (label, about, act) => button(label, act, { class: "quiet small", "aria-label": `${label.replace("…", "")}: ${about}` });

/** @type {import("../lib/components.js").Column<Version | Proposal>[]} */
const SHARED = [
  { title: "When", cell: ({ created_at }) => el("time", { datetime: created_at }, dateTime(created_at)) },
  { title: "Author", cell: ({ author }) => author?.name ?? el("span", { class: "muted" }, "The system") },
  { title: "Reason", cell: ({ reason }) => el("span", { class: "reason", title: reason }, reason) },
];

/**
 * @param {string} path
 * @param {Version} row
 */
async function compare(path, { version, parent }) {
  /** @type {Version[]} */
  const all = await api.get(`${path}/tuning/versions`, { limit: 1000 });
  const options = all.map((other) => el("option", { value: other.version }, `Version ${other.version}`));
  const [against, result] = [el("select", { onchange: () => load().catch(showError) }, options), el("div")];
  against.value = String(parent ?? all[0].version);
  async function load() {
    const asked = against.value;
    const changes = await api.get(`${path}/tuning/versions/${version}/diff`, { against: asked });
    if (asked === against.value) fill(result, changes.length ? changeList(changes) : "They have the same values.");
  }
  await load();
  return ask({ title: `What version ${version} changes`, body: [field("From", against), result], confirm: "Close", cancel: null });
}

/**
 * @param {number} patientId
 * @param {number} version
 */
async function copy(patientId, version) {
  /** @type {(import("../sessions/session.js").PatientName & { id: number })[]} */
  const others = (await api.get("/api/patients")).filter((/** @type {{ id: number }} */ { id }) => id !== patientId);
  if (!others.length) throw new Error("There is no other patient to copy it to.");
  const select = el("select", {}, others.map((other) => el("option", { value: other.id }, patientLabel(other))));
  return ask({
    title: `Copy version ${version} to another patient`,
    body: [field("Patient", select, "It is staged on their tuning page, to be rehearsed on their model and approved.")],
    confirm: "Open their tuning",
    action: () => location.assign(url(`/patients/${select.value}/tuning`, { from_patient: patientId, version })),
  });
}

/**
 * @param {HTMLElement} element
 * @param {number} patientId
 * @param {{ current: () => number, stage: (values: import("./schema.js").Values, why: string) => unknown }} page
 */
export function versionTable(element, patientId, { current, stage }) {
  const path = `/api/patients/${patientId}`;
  /** @param {Version} row */
  function actions(row) {
    const name = `version ${row.version}`;
    const href = `${path}/tuning/versions/${row.version}/export`;
    return el(
      "div",
      { class: "row end" },
      row.version !== current() && action("Roll back", name, () => stage(row.values, `Go back to ${name}.`)),
      action("Compare…", name, () => compare(path, row)),
      action("Copy…", name, () => copy(patientId, row.version)),
      el("a", { class: "button quiet small", href, download: "", "aria-label": `Export: ${name}` }, "Export"),
    );
  }
  /** @param {Version} row */
  const versionCell = ({ version, suspended }) => [
    `${version}\u00a0`,
    version === current() && badge("Current", "good"),
    suspended && el("span", { title: suspended }, badge("Suspended", "bad")),
  ];
  /** @type {import("../lib/components.js").Column<Version>[]} */
  const columns = [
    { title: "Version", cell: versionCell },
    ...SHARED,
    { title: "Actions", numeric: true, cell: actions },
  ];
  const load = (/** @type {import("../lib/api.js").Query} */ range) => api.page(`${path}/tuning/versions`, range);
  return pagedTable(element, { label: "Versions", columns, load, limit: 10, whenEmpty: () => empty("No versions") });
}

/**
 * @param {HTMLElement} element
 * @param {number} patientId
 * @param {(proposal: Proposal) => unknown} open
 */
export function proposalTable(element, patientId, open) {
  /** @type {import("../lib/components.js").Column<Proposal>[]} */
  const columns = [
    { title: "Proposal", cell: (row) => [`${row.id}\u00a0`, stateBadge(row)] },
    ...SHARED,
    { title: "Actions", numeric: true, cell: (row) => action("Show", `proposal ${row.id}`, () => open(row)) },
  ];
  const load = (/** @type {import("../lib/api.js").Query} */ range) => api.page(`/api/patients/${patientId}/proposals`, range);
  return pagedTable(element, { label: "Proposals", columns, load, limit: 10, whenEmpty: () => empty("No change has been proposed yet") });
}
