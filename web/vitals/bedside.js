/** At the bedside: the visit's last reading, what is flagged, and the button that takes another. */
import { api } from "../lib/api.js";
import { el, fill, find } from "../lib/dom.js";
import { follow } from "../lib/follow.js";
import { hourAndMinute } from "../lib/format.js";
import { showError } from "../lib/notify.js";
import { hasEnded } from "../sessions/session.js";
import { addAfterwards } from "./afterwards.js";
import { readingLine, stillFlagged } from "./measures.js";
import { vitalsSheet } from "./sheet.js";

/** For so long after a session's end, a reading is taken to be of now. */
const AFTERCARE_MS = 15 * 60_000;

/** @type {(reading: Api.VitalsView, text: string) => (HTMLElement | string)[]} */
const timed = (reading, text) => [el("time", {}, hourAndMinute(reading.taken_at)), ` ${text}`];

/** @type {import("../sessions/live/watch.js").WatchPanel} */
export function mount(element, { stream }) {
  if (!stream.session.patient || stream.session.source === "session") return;
  const take = el("button", { type: "button", onclick: open }, "Vitals…");
  /** @type {ReturnType<typeof vitalsSheet> | undefined} */
  let sheet;
  let shown = "";

  async function refresh() {
    const readings = await api.get(`${stream.path}/vitals`, { visit: true });
    if (JSON.stringify(readings) === shown) return;
    shown = JSON.stringify(readings);
    const last = readings.at(-1);
    const flags = stillFlagged(readings).map((each) => el("p", {}, timed(each, each.flags.join(" "))));
    fill(find("#vital-flags"), flags);
    fill(find("#last-vitals"), last && timed(last, readingLine(last)));
  }

  function open() {
    const { session } = stream;
    const isOfNow = !hasEnded(session) || Date.now() - Date.parse(session.ended_at ?? "") < AFTERCARE_MS;
    if (!isOfNow) return addAfterwards(session);
    sheet ??= vitalsSheet(stream, () => {
      sheet = undefined;
      take.focus({ preventScroll: true });
    });
    find(".figures").append(sheet.form);
    sheet.form.scrollIntoView({ block: "nearest" });
    return sheet.focus();
  }

  fill(element, take);
  stream.on("reports", () => sheet?.followPosture());
  follow({ tables: ["vitals"], refresh }).catch(showError);
}
