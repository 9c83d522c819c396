/** Says, above the traces, that a sensor is not to be trusted. */
import { api } from "../../lib/api.js";
import { el, fill } from "../../lib/dom.js";

/**
 * @param {HTMLElement} element
 * @param {{ stream: import("./stream.js").SessionStream }} context
 */
export function mount(element, { stream }) {
  const path = `/sessions/${stream.session.id}`;
  /** @type {Set<string>} */
  const faults = new Set();
  /** @param {{ kind: string, data: { what: string } }} event */
  function learn({ kind, data }) {
    if (kind !== "sensor_fault") return;
    const [first] = faults.add(data.what);
    const link = faults.size > 1 ? `See all ${faults.size} findings` : "See what to do";
    fill(element, el("p", { class: "notice warn", role: "status" }, `${first} `, el("a", { href: `${path}/diagnosis` }, link)));
  }
  stream.on("event", learn);
  stream.on("hello", async () => (await api.get(`/api${path}/events`, { kind: "sensor_fault" })).forEach(learn));
}
