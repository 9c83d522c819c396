/** Two sessions, or two ranges of one, side by side. */

import { api, url } from "../../lib/api.js";
import { coalesced } from "../../lib/coalesced.js";
import { fill, find } from "../../lib/dom.js";
import { SIDES } from "../../lib/format.js";
import { messageOf, showError } from "../../lib/notify.js";
import { NOT_SOUND } from "../../record/doubts.js";
import { session } from "../../sessions/header.js";
import { analysisCard } from "../analysis-card.js";
import { channelOptions } from "../catalogue.js";
import { cycleFigure, fetchCycles, NO_STRIDES } from "../cycle-plot.js";
import { Part } from "./part.js";
import { metricDifferences, tuningDifferences } from "./tables.js";

const LOOKS = /** @type {const} */ ([
  { name: "A", colour: "series-1" },
  { name: "B", colour: "series-2", dash: "6,3" },
]);
const link = new URLSearchParams(location.search);
const [channel, results] = [find("#channel", HTMLSelectElement), find("#results")];

/** A is this session. B is the patient's session before it, or failing that the nearest other. */
async function offerSessions() {
  const linked = ["a", "b"].map((letter) => (/^\d+$/.test(link.get(letter) ?? "") ? Number(link.get(letter)) : undefined));
  const lists = await Promise.all([
    session.patient && api.get("/api/sessions", { patient_id: session.patient.id, limit: 500 }),
    api.get("/api/sessions", { limit: 100 }),
    ...linked.map((id) => (id ? api.get(`/api/sessions/${id}`).then((one) => [one], showError) : [])),
  ]);
  const known = new Map([...lists.flatMap((list) => list ?? []).filter((each) => each.duration_s), session].map((each) => [each.id, each]));
  const others = [...known.values()].filter(({ id }) => id !== session.id).sort((a, b) => b.id - a.id);
  const own = others.filter(({ patient }) => patient && patient.id === session.patient?.id);
  /** @type {[string, Api.SessionView[]][]} */
  const groups = [
    ["This session", [session]],
    ["This patient", own],
    ["Other recent sessions", others.filter((each) => !own.includes(each))],
  ];
  const usual = link.has("a_from") ? session : (own.find(({ id }) => id < session.id) ?? own.at(-1) ?? session);
  const [a, b] = [session, usual].map((otherwise, index) => (known.get(linked[index] ?? 0) ?? otherwise).id);
  return [new Part("a", groups, a, link), new Part("b", groups, b, link)];
}

async function open() {
  const [parts, schema] = await Promise.all([offerSessions(), api.get("/api/tuning/schema")]);
  /** @type {Promise<{ pair: Awaited<ReturnType<typeof fetchCycles>>[], unit: import("../catalogue.js").Unit }> | undefined} */
  let cycles;

  const redraws = SIDES.map((side) =>
    analysisCard(find(`#cycle-${side}`), async () => {
      if (!cycles) return { none: "Loading…" };
      const { pair, unit } = await cycles;
      const curves = pair.map((each, index) => ({ cycle: each[side], ...LOOKS[index] }));
      const lacking = curves.filter(({ cycle }) => !cycle.strides).map(({ name }) => name);
      if (lacking.length === 2) return { none: `Neither has a whole ${side} stride. ${NO_STRIDES}` };
      const caption = `${curves[0].cycle.channel}: mean ± one standard deviation. The foot lifts at the dotted line.`;
      const spoilt = LOOKS.map(({ name }, index) => curves[index].cycle.channel in pair[index].spoilt && ` ${name}: ${NOT_SOUND}`);
      return { figure: () => cycleFigure(curves, unit), caption: [caption, ...spoilt, lacking.length > 0 && ` ${lacking[0]} has no whole stride.`] };
    }),
  );

  async function compare() {
    const chosen = await Promise.all(parts.map((part) => part.load()));
    const [a, b] = chosen.map(({ catalogue }) => catalogue);
    const shared = a.names.filter((name) => b.channels.has(name));
    const name = [channel.value, link.get("cycle"), a.firstOfCycle(), shared[0]].find((each) => each && shared.includes(each));
    fill(channel, channelOptions(shared, name ?? ""));
    history.replaceState(null, "", url(location.pathname, { ...parts[0].query, ...parts[1].query, cycle: name }));
    cycles = name
      ? Promise.all(chosen.map(({ catalogue, range }) => fetchCycles(catalogue, name, range))).then((pair) => ({ pair, unit: a.unit(name) }))
      : Promise.reject(new Error("These sessions have no channel in common."));
    cycles.catch(() => {}); // the cards say so
    for (const redraw of redraws) redraw();
    const [metrics, governing] = await Promise.all([
      Promise.all(chosen.map(({ catalogue, range }) => api.get(`${catalogue.path}/metrics`, range, { slow: true }))),
      Promise.all(chosen.map(({ catalogue, range }) => api.get(`${catalogue.path}/governing`, range, { slow: true }))),
    ]);
    fill(find("#metrics"), metricDifferences(metrics));
    fill(find("#tuning"), tuningDifferences(governing, schema));
  }

  const refresh = coalesced(async () => {
    results.ariaBusy = "true";
    const problem = await compare().then(() => "", messageOf);
    find("#problem").textContent = problem;
    results.hidden = problem !== "";
    results.ariaBusy = "false";
  });
  find("#view").addEventListener("change", refresh);
  find("#view").hidden = false;
  refresh();
}

await open().catch(showError);
