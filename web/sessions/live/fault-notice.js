/** Says, above the traces, that a sensor is not to be trusted. */
import { api } from "../../lib/api.js";
import { el, fill } from "../../lib/dom.js";

/** @type {import("./watch.js").WatchPanel} */
export function mount(element, { stream }) {
  const { id } = stream.session;
  /** @type {Set<string>} */
  const faults = new Set();
  /** @param {Api.EventView} event */
  function learn({ kind, data }) {
    if (kind !== "sensor_fault") return;
    const [first] = faults.add(String(data.what));
    const link = faults.size > 1 ? `See all ${faults.size} findings` : "See what to do";
    fill(element, el("p", { class: "notice warn", role: "status" }, `${first} `, el("a", { href: `/sessions/${id}/diagnosis` }, link)));
  }
  stream.on("event", learn);
  stream.on("hello", async () => (await api.get(`/api/sessions/${id}/events`, { kind: "sensor_fault" })).forEach(learn));
}
