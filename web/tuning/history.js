/** A patient's versions and proposals, and the ways in which old values are staged again. */

import { api, url } from "../lib/api.js";
import { badge, empty, pagedTable } from "../lib/components.js";
import { el, fill, find } from "../lib/dom.js";
import { dateTime } from "../lib/format.js";
import { ask, button, field, select } from "../lib/forms.js";
import { showError } from "../lib/notify.js";
import { BUILT_IN } from "../lib/robots.js";
import { path, patient } from "../patients/header.js";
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

/** @param {Api.VersionView} row */
async function compare({ version, parent }) {
  const all = await api.get(`${path}/tuning/versions`, { limit: 1000 });
  const choices = all.map((other) => [other.version, `Version ${other.version}`]);
  const [against, result] = [select({ onchange: () => load().catch(showError) }, choices, parent), el("div")];
  async function load() {
    const asked = against.value;
    const changes = await api.get(`${path}/tuning/versions/${version}/diff`, { against: Number(asked) });
    if (asked === against.value) fill(result, changes.length ? changeList(changes) : "They have the same values.");
  }
  await load();
  return ask({ title: `What version ${version} changes`, body: [field("From", against), result], confirm: "Close", cancel: null });
}

/** @param {number} version */
async function copy(version) {
  const others = (await api.get("/api/patients")).filter(({ id }) => id !== patient.id);
  if (!others.length) throw new Error("There is no other patient to copy it to.");
  const choices = others.map((other) => [other.id, patientLabel(other)]);
  const target = select({}, choices);
  return ask({
    title: `Copy version ${version} to another patient`,
    body: [field("Patient", target, "It is staged on their tuning page, to be rehearsed on their model and approved.")],
    confirm: "Open their tuning",
    action: () => location.assign(url(`/patients/${target.value}/tuning`, { from_patient: patient.id, version })),
  });
}

/** @param {{ shown: () => Api.VersionView, stage: (values: import("./schema.js").Values, why: string) => unknown }} page */
export function versionTable({ shown, stage }) {
  /** @param {Api.VersionView} row */
  function actions(row) {
    const name = `version ${row.version}`;
    const href = `${path}/tuning/versions/${row.version}/export`;
    const buttons = [
      !row.current && row.robot_id === shown().robot_id && action("Roll back", name, () => stage(row.values, `Go back to ${name}.`)),
      action("Compare…", name, () => compare(row)),
      action("Copy…", name, () => copy(row.version)),
      el("a", { class: "button quiet small", href, download: "", "aria-label": `Export: ${name}` }, "Export"),
    ];
    return el("div", { class: "row end" }, buttons);
  }
  /** @param {Api.VersionView} row */
  const versionCell = ({ version, current, suspended }) => [
    `${version}\u00a0`,
    current && badge("Current", version === shown().version ? "good" : ""),
    suspended && el("span", { title: suspended }, badge("Suspended", "bad")),
  ];
  return pagedTable(find("#versions"), {
    label: "Versions",
    load: (range) => api.page(`${path}/tuning/versions`, range),
    columns: [
      { title: "Version", cell: versionCell },
      { title: "For", cell: ({ robot }) => robot ?? BUILT_IN },
      ...SHARED,
      { title: "Actions", numeric: true, cell: actions },
    ],
    limit: 10,
    whenEmpty: () => empty("No versions"),
  });
}

/**
 * @param {(proposal: Api.ProposalSummary) => unknown} open
 * @param {() => number} robotId
 */
export function proposalTable(open, robotId) {
  return pagedTable(find("#proposals"), {
    label: "Proposals",
    load: (range) => api.page(`${path}/proposals`, { ...range, robot_id: robotId() }),
    columns: [
      { title: "Proposal", cell: (row) => [`${row.id}\u00a0`, stateBadge(row)] },
      ...SHARED,
      { title: "Actions", numeric: true, cell: (row) => action("Show", `proposal ${row.id}`, () => open(row)) },
    ],
    limit: 10,
    whenEmpty: () => empty("No change has been proposed yet"),
  });
}
