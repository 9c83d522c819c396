/** A log is sent once. Its mapping is then shown, and settled, before it is processed. */
import { api, upload } from "../lib/api.js";
import { el, fill } from "../lib/dom.js";
import { checkField, field, onSubmit, select } from "../lib/forms.js";
import { send } from "../lib/http.js";
import { page } from "../lib/page.js";
import { patientPicker } from "../patients/picker.js";
import { fileFields, filled } from "../robots/stored.js";
import { startForm } from "../sessions/start/form.js";
import { showProposal } from "./mapping.js";

/** A mapping that says nothing, so that all is guessed. */
const NO_MAPPING = "format_version = 1";
const DISCARD_MS = 5000;

/** Sends the chosen file, unless the server holds it already. */
class Sender {
  input = el("input", { type: "file", id: "log", required: true, onchange: () => this.forget() });
  #bar = el("progress", { "aria-label": "Upload", class: "grow" });
  #cancel = el("button", { type: "button", onclick: () => this.#sending?.abort() }, "Cancel");
  element = el("div", { class: "row", hidden: true }, this.#bar, this.#cancel);
  /** @type {AbortController | undefined} */
  #sending;
  key = "";

  forget() {
    this.#sending?.abort();
    if (this.key) send("DELETE", `/api/uploads/${this.key}`, { keepalive: true, timeoutMs: DISCARD_MS }).catch(() => {}); // It expires anyway.
    this.key = "";
  }

  async send() {
    if (this.key) return;
    const form = new FormData();
    form.set("log", this.input.files?.[0] ?? "");
    [this.#sending, this.#bar.value, this.element.hidden] = [new AbortController(), 0, false];
    const sent = upload("/api/uploads", form, (share) => (this.#bar.value = share), this.#sending.signal);
    this.key = (await sent.finally(() => (this.element.hidden = true))).key;
  }
}

/** The fields `robot_id`, or `profile` and `urdf`, or none of them. */
async function robotPicker() {
  const robots = await api.get("/api/robots");
  const wanted = Number(new URLSearchParams(location.search).get("robot_id"));
  const stored = robots.map(({ id, name }) => [id, name]);
  if (stored.length) stored.unshift(["", "Choose a robot"]);
  const list = select({ required: true }, [...stored, ["files", "From a profile and a URDF"], ["none", "No robot: IMU columns only"]], wanted);
  const [files, afresh] = [fileFields(true), el("input", { type: "checkbox" })];
  const ignoring = checkField(afresh, "Ignore the robot's stored mapping");
  const update = () => {
    files.hidden = files.disabled = list.value !== "files";
    list.name = Number(list.value) ? "robot_id" : "";
    ignoring.hidden = !list.name;
  };
  list.addEventListener("change", update);
  update();
  const versionOf = (/** @type {number} */ id) => robots.find((each) => each.id === id)?.version;
  return { fields: [field("Robot", list), files, ignoring], afresh, versionOf };
}

/** @type {import("../sessions/start/start.js").SourcePanel} */
export async function mount(element, { offer }) {
  offer(element, { name: "log", title: "Log file", hint: "Upload a recording from any two-legged robot." });
  const [sender, robot, patient] = [new Sender(), await robotPicker(), await patientPicker({ required: false })];
  const mappingFile = el("input", { type: "file", accept: ".toml" });
  const align = el("input", { type: "checkbox", name: "align", value: "true" });
  const keep = el("input", { type: "checkbox" });
  const review = el("div");
  let edits = 0;

  /**
   * @param {FormData} reading The robot, and the mapping to start from.
   * @param {object[]} answers
   */
  async function propose(reading, answers) {
    const asked = edits;
    reading.set("answers", JSON.stringify(answers));
    const reply = await api.query(`/api/uploads/${sender.key}/mapping`, reading, { slow: true }).catch((error) => {
      if (error.status === 404) sender.forget();
      throw error;
    });
    if (asked !== edits) return;
    const proposal = /** @type {import("./mapping.js").Proposal} */ (reply);
    const shown = showProposal(proposal, (answer) => propose(reading, [...answers, answer]));
    if (proposal.questions.length || proposal.obstacle) return fill(review, el("div", { class: "card stack" }, shown));
    const robotId = page.user?.role !== "physiotherapist" && Number(reading.get("robot_id"));
    const options = [
      patient.element,
      !proposal.tilt_only && checkField(align, "Align the IMUs with the log's motion capture, not with the floor"),
      Boolean(robotId) && checkField(keep, "Store this mapping with the robot, for its next logs"),
    ];
    startForm(review, [...shown, ...options], "Process the log", async (values) => {
      if (robotId && keep.checked) {
        await api.put(`/api/robots/${robotId}/mapping`, { mapping: proposal.mapping_text, base_version: robot.versionOf(robotId) }, { slow: true });
      }
      for (const [name, value] of reading) if (name !== "answers") values.set(name, value);
      values.set("mapping", proposal.mapping_text);
      values.set("upload", sender.key);
      const session = await api.post("/api/sessions/upload", await filled(values), { slow: true });
      sender.key = "";
      return session;
    });
  }

  function withdrawPreview() {
    edits++;
    fill(review);
  }

  const form = el(
    "form",
    { class: "card stack", onchange: withdrawPreview },
    field("Log", sender.input, "CSV, TSV, Parquet, MCAP, a ROS bag (for ROS 2, its .mcap or .db3) or a Jiminy log."),
    robot.fields,
    field("Mapping file (optional)", mappingFile, "For columns, units and signs that cannot be guessed."),
    sender.element,
    el("div", { class: "row end" }, el("button", { type: "submit" }, "Upload and preview")),
  );
  onSubmit(form, async (values) => {
    const [reading, asked] = [await filled(values), edits];
    const mapping = (await mappingFile.files?.[0]?.text()) ?? (robot.afresh.checked && NO_MAPPING);
    if (mapping) reading.set("mapping", mapping);
    await sender.send();
    if (asked === edits) await propose(reading, []);
    review.scrollIntoView({ block: "nearest" });
  });
  addEventListener("pagehide", () => sender.forget());
  fill(element, el("div", { class: "stack" }, form, review));
}
