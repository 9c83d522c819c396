/** What a session, or a visit, holds that is worth opening it for. */
import { badge } from "../lib/components.js";
import { el } from "../lib/dom.js";
import { counted } from "../lib/format.js";

/** A badge for each kind that it has. @param {Api.Marks | null | undefined} marks */
export function markBadges(marks) {
  const { notes, alerts, adverse_events } = marks ?? {};
  const badges = [
    adverse_events ? badge(counted(adverse_events, "adverse event"), "bad") : null,
    alerts ? badge(counted(alerts, "alert"), "warn") : null,
    notes ? badge(counted(notes, "note")) : null,
  ];
  return el("span", { class: "badges" }, badges);
}
