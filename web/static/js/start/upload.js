import { upload } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { field } from "../lib/forms.js";
import { startForm } from "./form.js";
import { patientPicker } from "./patient-picker.js";

/** @type {(name: string, accept?: string) => HTMLInputElement} */
const file = (name, accept) => el("input", { type: "file", name, accept, required: true });

/**
 * @param {HTMLElement} element
 * @param {import("../pages/start.js").StartContext} context
 */
export async function mount(element, { offer }) {
  offer(element, { name: "log", title: "Log file", hint: "Upload a recording from any two-legged robot." });
  const progress = el("progress", { "aria-label": "Upload", hidden: true });
  const align = el("input", { type: "checkbox", name: "align", value: "true" });
  const fields = [
    field("Log", file("log"), "CSV or Parquet, one row a sample."),
    el("div", { class: "fields" }, field("Robot profile", file("profile", ".toml")), field("URDF", file("urdf", ".urdf,.xml"))),
    (await patientPicker({ required: false })).element,
    el("label", { class: "check" }, align, "Align the IMUs with the log's motion capture"),
    progress,
  ];
  startForm(element, fields, "Upload and process", (values) => {
    if (!values.get("patient_id")) values.delete("patient_id");
    progress.hidden = false;
    return upload("/api/sessions/upload", values, (share) => (progress.value = share)).finally(() => (progress.hidden = true));
  });
}
