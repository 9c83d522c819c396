/** What must be seen before a patient is put in a robot: their precautions, and whatever refuses a start, with a way on. */
import { api, patientPath } from "../../lib/api.js";
import { el, fill } from "../../lib/dom.js";
import { follow } from "../../lib/follow.js";
import { button } from "../../lib/forms.js";
import { showError } from "../../lib/notify.js";
import { isEngineer } from "../../lib/page.js";
import { patientDialog } from "../../patients/form.js";
import { precautionsNotice } from "../../patients/precautions.js";

const UNREAD = "This patient's precautions have changed. Read them, and then start again.";

/** @type {(reason: string, way: import("../../lib/dom.js").Child) => HTMLElement} */
const refusal = (reason, way) => el("div", { class: "notice bad row" }, el("span", { class: "grow" }, el("strong", {}, "No session can start. "), reason), way);

/** @param {Api.Fit} fit @param {number} id */
function refusals({ misfit, session_id }, id) {
  const edit = !isEngineer && button("Check the measurements…", async () => patientDialog(await api.get(patientPath(id))));
  const open = el("a", { class: "button", href: `/sessions/${session_id}` }, `Open session ${session_id}`);
  return [
    misfit ? refusal(`The robot does not fit this patient. ${misfit}`, edit) : null,
    session_id ? refusal(`This patient is already in session ${session_id}. Go on with that one, or end it first.`, open) : null,
  ];
}

/** @param {() => number} chosen The patient's id, or 0 for nobody. */
export function readiness(chosen) {
  const [precautions, obstacles] = [el("div", { class: "panel" }), el("div", { class: "panel stack tight" })];
  const element = el("div", { class: "stack tight readiness", role: "status", hidden: true }, precautions, obstacles);
  /** What each part shows. @type {Map<HTMLElement, string>} */
  const shown = new Map();
  let isStarting = false;

  /** Whether it differs from what was there. @type {(part: HTMLElement, facts: unknown, content: (HTMLElement | null)[]) => boolean} */
  function show(part, facts, content) {
    if (JSON.stringify(facts) === (shown.get(part) ?? "null")) return false;
    shown.set(part, JSON.stringify(facts));
    fill(part, content);
    element.hidden = !element.querySelector(".notice");
    return true;
  }

  async function loadPrecautions() {
    const id = chosen();
    const patient = id && !isEngineer ? await api.get(patientPath(id)) : null;
    return id === chosen() && show(precautions, patient?.precautions ?? null, [patient && precautionsNotice(patient)]);
  }

  async function loadObstacles() {
    const id = chosen();
    const fit = id ? await api.get(`${patientPath(id)}/fit`) : null;
    if (id === chosen() && !isStarting) show(obstacles, fit && [id, fit], fit ? refusals(fit, id) : []);
  }

  follow({ tables: ["patients"], refresh: loadPrecautions }).catch(showError);
  follow({ tables: ["patients", "sessions"], refresh: loadObstacles }).catch(showError);
  return {
    element,

    /** Another patient was chosen. */
    reload() {
      for (const part of [precautions, obstacles]) show(part, null, []);
      Promise.all([loadPrecautions(), loadObstacles()]).catch(showError);
    },

    /** It starts only if the precautions on the page are the patient's. @param {() => Promise<Api.SessionView>} request */
    async start(request) {
      try {
        if (await loadPrecautions()) throw new Error(`${UNREAD}\n${precautions.textContent || "There are none now."}`);
        isStarting = true;
        return await request();
      } catch (error) {
        isStarting = false;
        await loadObstacles().catch(() => {}); // the refusal itself is what must be told
        throw error;
      }
    },
  };
}

/** The same, for whoever is chosen in a list. @param {HTMLSelectElement} patient */
export function readinessOfChosen(patient) {
  const ready = readiness(() => Number(patient.value));
  patient.addEventListener("change", ready.reload);
  return ready;
}
