/** On a session's record: its vitals. One can be added afterwards, and a mistyped one withdrawn. */
import { api } from "../lib/api.js";
import { cardHeader, rowButton, table } from "../lib/components.js";
import { el, fill } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { date, hourAndMinute, MISSING, words } from "../lib/format.js";
import { askToDestroy, button } from "../lib/forms.js";
import { path, refreshSession, session } from "../sessions/header.js";
import { addAfterwards } from "./afterwards.js";
import { pressure, readingLine } from "./measures.js";

const UNITS = "Pressure is in mmHg, pulse per minute, and oxygen saturation in %. Exertion runs from 6 to 20, and pain from 0 to 10.";

/** @param {Api.VitalsView} reading */
const when = ({ taken_at }) => (date(taken_at) === date(session.created_at) ? "" : `${date(taken_at)}, `) + hourAndMinute(taken_at);

/** @param {Api.VitalsView} reading */
function withdraw(reading) {
  const warning = `${readingLine(reading)}. It stays in this list, struck out, and is left out of flags and reports.`;
  return askToDestroy(`Withdraw the reading of ${when(reading)}?`, warning, "Withdraw reading", () =>
    api.delete(`/api/sessions/${reading.session_id}/vitals/${reading.id}`),
  );
}

/** @type {(title: string, names: string[], value: (reading: Api.VitalsView) => string | number | null | undefined) => import("../lib/components.js").Column<Api.VitalsView>} */
const measure = (title, names, value) => ({
  title,
  numeric: true,
  cell(reading) {
    const text = value(reading) ?? "";
    if (text === "") return MISSING;
    return reading.struck_at ? el("s", {}, text) : names.some((name) => reading.flagged.includes(name)) ? el("strong", { class: "flag" }, text) : text;
  },
});

/** @param {Api.VitalsView} reading */
const remarks = ({ flags, author, struck_by }) => [
  ...flags.map((flag) => el("p", { class: "flag" }, flag)),
  el("span", { class: "muted small" }, `By ${author}`, struck_by && `. Withdrawn by ${struck_by}`),
];

/** @type {import("../lib/components.js").Column<Api.VitalsView>[]} */
const COLUMNS = [
  { title: "Time", cell: when },
  { title: "Posture", cell: ({ posture }) => words(posture ?? MISSING) },
  measure("Pressure", ["systolic", "diastolic"], pressure),
  measure("Pulse", ["pulse"], ({ pulse }) => pulse),
  measure("Oxygen", ["spo2"], ({ spo2 }) => spo2),
  measure("Exertion", ["exertion"], ({ exertion }) => exertion),
  measure("Pain", ["pain"], ({ pain }) => pain),
  { title: "Remarks", cell: remarks },
  {
    title: "Action",
    numeric: true,
    cell: (each) => !each.struck_at && rowButton("Withdraw…", `Withdraw the reading of ${when(each)}`, () => withdraw(each), "quiet"),
  },
];

/** @param {HTMLElement} element */
export function mount(element) {
  if (session.source === "session") return undefined; // nobody was there for a re-run
  const list = el("div");
  const add = button("Add vitals…", async () => addAfterwards(await refreshSession()), { class: "small" });
  let shown = "";

  async function refresh() {
    const readings = await api.get(`${path}/vitals`, { struck: true });
    if (JSON.stringify(readings) === shown) return;
    shown = JSON.stringify(readings);
    fill(
      list,
      readings.length
        ? [table("Vitals", COLUMNS, readings, "compact"), el("p", { class: "hint" }, UNITS)]
        : el("p", { class: "muted" }, "None were taken in this session."),
    );
  }

  fill(element, el("section", { class: "card", id: "vitals" }, cardHeader("Vitals", add), list));
  return follow({ tables: ["vitals", "mendings"], refresh });
}
