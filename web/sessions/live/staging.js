/** Making a sensor or a motor of the simulated robot fail, for training and for trials. */
import { api } from "../../lib/api.js";
import { el, fill, find } from "../../lib/dom.js";
import { words } from "../../lib/format.js";
import { ask, field, onClick, select } from "../../lib/forms.js";
import { HEALTH_CHANNEL } from "../../lib/health.js";
import { showError } from "../../lib/notify.js";

const OF_ANY_SENSOR = {
  missing: "Missing: it gives no readings",
  frozen: "Frozen: it repeats its last reading",
  zero: "Zero: it reads nothing but zero",
  "full-scale": "Full scale: it sticks at the end of its range",
  spikes: "Spikes: it gives wild readings",
  bias: "Bias: its readings are shifted",
  late: "Late: its readings lag",
  reversed: "Reversed: it reads the wrong way round",
};
/** @type {Record<string, { title: string, noun: string, kinds: Record<string, string> }>} */
const GROUPS = {
  imu: { title: "Motion sensors (IMUs)", noun: "IMU", kinds: { ...OF_ANY_SENSOR, mounting: "Mounting: it has turned on its link" } },
  force: { title: "Load sensors", noun: "load sensor", kinds: OF_ANY_SENSOR },
  q: { title: "Angle sensors (encoders)", noun: "encoder", kinds: OF_ANY_SENSOR },
  motor: { title: "Motors", noun: "motor", kinds: { dead: "Dead: it gives no torque" } },
};

/** @param {import("./stream.js").SessionStream} stream */
function askToStage({ available, path }) {
  const sensors = available.map((name) => HEALTH_CHANNEL.exec(name)).filter((match) => match !== null);
  const groups = Object.entries(GROUPS).map(([group, { title, noun }]) => {
    const options = sensors.filter((match) => match[2] === group).map(([, value, , part]) => el("option", { value }, `${words(part)} ${noun}`));
    return el("optgroup", { label: title }, options);
  });
  const [sensor, kind] = [el("select", { onchange: offerKinds }, groups), el("select")];
  function offerKinds() {
    fill(kind, [...select({}, GROUPS[sensor.value.split(".")[0]].kinds, kind.value).options]);
  }
  offerKinds();
  const hint = el(
    "p",
    { class: "muted" },
    "It begins at once, and lasts until you mend it. The record says that it was staged. A failed encoder or motor may end in a fall.",
  );
  const action = () => api.post(`${path}/faults`, { fault: `${sensor.value}:${kind.value}` });
  return ask({ title: "Stage a fault", body: [field("Sensor", sensor), field("Fault", kind), hint], confirm: "Stage fault", action });
}

/** @param {import("./stream.js").SessionStream} stream */
export function showStagingControls(stream) {
  const [stage, mend] = [find("#stage", HTMLButtonElement), find("#mend", HTMLButtonElement)];
  /** The id of the latest event of each kind. @type {Record<string, number>} */
  const latest = { fault_staged: 0, faults_mended: 0 };

  /** @param {Api.EventView[]} events */
  function learn(events) {
    for (const { kind, id } of events) if (kind in latest) latest[kind] = Math.max(latest[kind], id);
    stage.hidden = mend.hidden = stream.session.source !== "simulator" || stream.session.state !== "running" || stream.mode !== "live";
    mend.disabled = latest.fault_staged <= latest.faults_mended;
  }

  stage.addEventListener("click", () => askToStage(stream));
  onClick(mend, () => api.delete(`${stream.path}/faults`));
  stream.on(["hello", "state"], () => learn([]));
  stream.on("event", (event) => event.kind in latest && learn([event]));
  stream.on("hello", () => {
    if (!stage.hidden) for (const kind of Object.keys(latest)) api.get(`${stream.path}/events`, { kind }).then(learn, showError);
  });
}
