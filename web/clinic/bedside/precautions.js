/** Beside the patient's name. While the session runs they are the patient's present ones, and afterwards those that it began with. */
import { api, patientPath } from "../../lib/api.js";
import { el, find, setText } from "../../lib/dom.js";
import { follow } from "../../lib/follow.js";
import { showError } from "../../lib/notify.js";
import { isEngineer } from "../../lib/page.js";
import { hasEnded } from "../../sessions/session.js";

/** @param {Api.SessionView} session */
export function showPrecautions(session) {
  const { patient } = session;
  if (!patient || isEngineer) return;
  const words = el("span");
  const text = el("p", {}, el("strong", {}, "Precautions: "), words);
  const more = el("button", { class: "small", hidden: true, onclick: toggle }, "More");
  const band = el("div", { class: "notice warn", id: "precautions", hidden: true }, text, more);

  function toggle() {
    setText(more, band.classList.toggle("whole") ? "Less" : "More");
  }

  const offerMore = () => (more.hidden = !band.classList.contains("whole") && text.scrollHeight <= text.clientHeight + 1);

  /** @param {Api.Treatment} treatment */
  function show({ precautions }) {
    setText(words, precautions ?? "");
    band.hidden = !precautions;
    offerMore();
  }

  find("#actions").before(band);
  addEventListener("resize", offerMore);
  new MutationObserver(offerMore).observe(find("#actions"), { subtree: true, childList: true });
  show(session.treatment);
  if (!hasEnded(session)) follow({ tables: ["patients"], refresh: async () => show(await api.get(patientPath(patient.id))) }).catch(showError);
}
