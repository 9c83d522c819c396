/** A patient's versions and proposals, and the ways in which old values are staged again. */

import { api, patientPath, url } from "../lib/api.js";
import { badge, empty, pagedTable } from "../lib/components.js";
import { el, fill } from "../lib/dom.js";
import { dateTime } from "../lib/format.js";
import { ask, button, field, select } from "../lib/forms.js";
import { showError } from "../lib/notify.js";
import { patientLabel } from "../patients/label.js";
import { changeList } from "./schema.js";
import { stateBadge } from "./states.js";

/** @type {(label: string, about: string, action: () => unknown) => HTMLElement} */
const action = (label, about, act) => button(label, act, { class: "quiet small", "aria-label": `${label.replace("…", "")}: ${about}` });

/** @type {import("../lib/components.js").Column<Api.VersionView | Api.ProposalSummary>[]} */
const SHARED = [
  { title: "When", cell: ({ created_at }) => el("time", { datetime: created_at }, dateTime(created_at)) },
  { title: "Author", cell: ({ author }) => author?.name ?? el("span", { class: "muted" }, "The system") },
  { title: "Reason", cell: ({ reason }) => el("span", { class: "reason", title: reason }, reason) },
];

/**
 * @param {Api.PatientPath} path
 * @param {Api.VersionView} row
 */
async function compare(path, { version, parent }) {
  const all = await api.get(`${path}/tuning/versions`, { limit: 1000 });
  const options = all.map((other) => el("option", { value: other.version }, `Version ${other.version}`));
  const [against, result] = [el("select", { onchange: () => load().catch(showError) }, options), el("div")];
  against.value = String(parent ?? all[0].version);
  async function load() {
    const asked = against.value;
    const changes = await api.get(`${path}/tuning/versions/${version}/diff`, { against: Number(asked) });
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
  const others = (await api.get("/api/patients")).filter(({ id }) => id !== patientId);
  if (!others.length) throw new Error("There is no other patient to copy it to.");
  const choices = others.map((other) => [other.id, patientLabel(other)]);
  const target = select({}, choices);
  return ask({
    title: `Copy version ${version} to another patient`,
    body: [field("Patient", target, "It is staged on their tuning page, to be rehearsed on their model and approved.")],
    confirm: "Open their tuning",
    action: () => location.assign(url(`/patients/${target.value}/tuning`, { from_patient: patientId, version })),
  });
}

/**
 * @param {HTMLElement} element
 * @param {number} patientId
 * @param {{ current: () => number, stage: (values: import("./schema.js").Values, why: string) => unknown }} page
 */
export function versionTable(element, patientId, { current, stage }) {
  const path = patientPath(patientId);
  /** @param {Api.VersionView} row */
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
  /** @param {Api.VersionView} row */
  const versionCell = ({ version, suspended }) => [
    `${version}\u00a0`,
    version === current() && badge("Current", "good"),
    suspended && el("span", { title: suspended }, badge("Suspended", "bad")),
  ];
  /** @type {import("../lib/components.js").Column<Api.VersionView>[]} */
  const columns = [{ title: "Version", cell: versionCell }, ...SHARED, { title: "Actions", numeric: true, cell: actions }];
  return pagedTable(element, {
    label: "Versions",
    columns,
    load: (range) => api.page(`${path}/tuning/versions`, range),
    limit: 10,
    whenEmpty: () => empty("No versions"),
  });
}

/**
 * @param {HTMLElement} element
 * @param {number} patientId
 * @param {(proposal: Api.ProposalSummary) => unknown} open
 */
export function proposalTable(element, patientId, open) {
  /** @type {import("../lib/components.js").Column<Api.ProposalSummary>[]} */
  const columns = [
    { title: "Proposal", cell: (row) => [`${row.id}\u00a0`, stateBadge(row)] },
    ...SHARED,
    { title: "Actions", numeric: true, cell: (row) => action("Show", `proposal ${row.id}`, () => open(row)) },
  ];
  const load = (/** @type {{ limit: number, offset: number }} */ range) => api.page(`/api/patients/${patientId}/proposals`, range);
  return pagedTable(element, { label: "Proposals", columns, load, limit: 10, whenEmpty: () => empty("No change has been proposed yet") });
}
