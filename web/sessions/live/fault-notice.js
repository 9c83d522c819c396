/** Says, above the traces, that a sensor is not to be trusted, unless the robot has reported its failure itself. */
import { api } from "../../lib/api.js";
import { el, fill } from "../../lib/dom.js";
import { failuresIn, isToldAlready } from "../../lib/health.js";

/** @type {import("./watch.js").WatchPanel} */
export function mount(element, { stream }) {
  const { id } = stream.session;
  /** @type {Set<string>} */
  const faults = new Set();
  /** @type {import("../../lib/health.js").Failure[]} */
  const failures = [];
  /** @param {Api.EventView} event */
  function learn(event) {
    const { kind, data } = event;
    failures.push(...failuresIn([event]));
    if (kind !== "sensor_fault" || data.mended || isToldAlready(event, failures)) return;
    const [first] = faults.add(String(data.what));
    const link = faults.size > 1 ? `See all ${faults.size} findings` : "See what to do";
    fill(element, el("p", { class: "notice warn", role: "status" }, `${first} `, el("a", { href: `/sessions/${id}/diagnosis` }, link)));
  }
  stream.on("event", learn);
  stream.on("hello", async () => {
    for (const kind of ["sensor_health", "sensor_fault"]) (await api.get(`/api/sessions/${id}/events`, { kind })).forEach(learn);
  });
}
