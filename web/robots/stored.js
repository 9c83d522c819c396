/** The fields for a robot's files. */
import { el } from "../lib/dom.js";
import { field } from "../lib/forms.js";

/** The fields `profile` and `urdf`. Hide and disable it together. @param {boolean} needsUrdf */
export function fileFields(needsUrdf) {
  const profile = field("Robot profile", el("input", { type: "file", name: "profile", accept: ".toml", required: true }));
  const urdf = field(needsUrdf ? "URDF" : "URDF, if it has changed", el("input", { type: "file", name: "urdf", required: needsUrdf }));
  return el("fieldset", { class: "fields" }, profile, urdf);
}

/**
 * Leave out the fields that are empty, and read small files now: a browser will not send one that was edited
 * after it was chosen, and says so as if the network had failed.
 * @param {FormData} values
 */
export async function filled(values) {
  const kept = new FormData();
  for (const [name, value] of values) {
    if (typeof value === "string") {
      if (value) kept.append(name, value);
    } else if (value.name) {
      const changed = new Error(`${value.name} has changed since it was chosen. Choose it again.`);
      kept.append(name, new Blob([await value.arrayBuffer().catch(() => Promise.reject(changed))]), value.name);
    }
  }
  return kept;
}
