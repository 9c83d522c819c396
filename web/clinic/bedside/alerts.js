/** One alert at a time: an urgent one first, else the newest that nobody has acknowledged. */
import { api } from "../../lib/api.js";
import { find, setText } from "../../lib/dom.js";
import { clock } from "../../lib/format.js";
import { onClick } from "../../lib/forms.js";
import { isEngineer } from "../../lib/page.js";
import { sinceStart } from "../../lib/session-clock.js";
import { MAY_BE_FALSE } from "../../record/doubts.js";

/** A tap this soon after the alert changed was meant for the one before. */
const READING_MS = 600;

/**
 * @param {import("../../sessions/live/stream.js").SessionStream} stream
 * @returns {(current: boolean) => void} Tells it whether the page is in touch. If not, it cannot say that all is well.
 */
export function showAlerts(stream) {
  const { path } = stream;
  const [band, message, detail] = ["#alert", "#alert-message", "#alert-detail"].map((selector) => find(selector));
  const acknowledge = find("#acknowledge", HTMLButtonElement);
  /** @type {Map<number, Api.AlertView>} */
  const alerts = new Map();
  /** @type {Api.AlertView | undefined} */
  let shown;
  let [loaded, inTouch] = [false, false];

  function render() {
    const open = [...alerts.values()].filter((alert) => !alert.acknowledged_at);
    const [first] = open.sort((a, b) => Number(b.urgent) - Number(a.urgent) || b.number - a.number);
    if (first?.number !== shown?.number) hold();
    shown = first;
    if (first) band.dataset.level = first.urgent ? "urgent" : "plain";
    else delete band.dataset.level;
    band.classList.toggle("quiet", !first && loaded && inTouch);
    const quiet = alerts.size ? "No new alerts" : "No alerts";
    const said = first?.doubt ? `${first.message} ${MAY_BE_FALSE}` : first?.message;
    setText(message, said ?? (loaded && inTouch ? quiet : "Alerts are not known at the moment"));
    setText(detail, first ? `At ${clock(sinceStart(first.time_s))}${open.length > 1 ? `\n${open.length - 1} more` : ""}` : "");
    acknowledge.hidden = !first || isEngineer;
  }

  let holding = 0;
  function hold() {
    clearTimeout(holding);
    acknowledge.disabled = true;
    const focused = document.activeElement === acknowledge;
    holding = setTimeout(() => {
      acknowledge.disabled = false;
      if (focused) acknowledge.focus();
    }, READING_MS);
  }

  /** A replay sends alerts as they were raised, which must not undo an acknowledgement. @param {Api.AlertView[]} news */
  function learn(news) {
    for (const alert of news) if (!alerts.get(alert.number)?.acknowledged_at) alerts.set(alert.number, alert);
    render();
  }

  /** It comes after the alerts that it concerns. @param {Api.Doubt} doubt */
  function doubt({ alerts: kinds, start_s, end_s, reason }) {
    const concerned = [...alerts.values()].filter(({ kind, time_s }) => kinds.includes(kind) && time_s >= (start_s ?? time_s) && time_s <= (end_s ?? time_s));
    learn(concerned.map((alert) => ({ ...alert, doubt: reason })));
  }

  stream.on("hello", async () => {
    loaded = false;
    const stored = await api.get(`${path}/alerts`, undefined, { slow: true });
    loaded = true;
    learn(stored);
  });
  stream.on("event", ({ kind, data }) => kind === "alert" && learn([data]));
  stream.on("event", ({ kind, data }) => kind === "doubt" && doubt(data));
  stream.on("acknowledged", ({ alert }) => learn([alert]));
  onClick(acknowledge, async () => shown && learn([await api.post(`${path}/alerts/${shown.number}/acknowledge`)]));
  return (current) => {
    if (current === inTouch) return;
    inTouch = current;
    render();
  };
}
