/** Forms, buttons and dialogs that act once, and keep what was typed when the action fails. */
import { el } from "./dom.js";
import { parseNumber } from "./format.js";
import { messageOf, showError } from "./notify.js";

/**
 * Run an action, unless the control's last one is still running. The control keeps the focus.
 * @param {Element} control
 * @param {() => unknown} action
 * @param {(error: unknown) => void} onError
 */
async function once(control, action, onError) {
  if (control.ariaDisabled === "true") return;
  control.ariaDisabled = "true";
  try {
    await action();
  } catch (error) {
    onError(error);
  } finally {
    control.ariaDisabled = null;
  }
}

/**
 * Give a button an action. Clicks are ignored while it runs, and a failure is shown.
 * @param {HTMLButtonElement} button
 * @param {() => unknown} action
 */
export function onClick(button, action) {
  button.addEventListener("click", () => once(button, action, showError));
  return button;
}

/**
 * Handle a form. A failure shows inside it, above its last child, which holds the buttons.
 * @param {HTMLFormElement} form
 * @param {(values: FormData) => unknown} action
 */
export function onSubmit(form, action) {
  const problem = el("p", { class: "notice bad", role: "alert" });
  form.insertBefore(problem, form.lastElementChild);
  const submit = form.querySelector("button[type=submit]");
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    problem.textContent = "";
    once(submit ?? form, () => action(new FormData(form)), (error) => (problem.textContent = messageOf(error)));
  });
  // Templates disable the button, so that a form cannot be sent before its script has loaded.
  submit?.removeAttribute("disabled");
}

/**
 * A typed number from a form: null if the field is empty, an error if it is not a plain number.
 * @param {FormData} values
 * @param {string} name
 * @param {string} label
 */
export function numberFrom(values, name, label) {
  const text = String(values.get(name) ?? "").trim();
  const value = parseNumber(text);
  if (text && value === null) throw new Error(`${label}: “${text}” is not a clear number. Write it like 1.75.`);
  return value;
}

/**
 * A labelled control.
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export const field = (label, control, hint) =>
  el("label", { class: "field" }, label, control, hint && el("span", { class: "hint" }, hint));

/**
 * Ask in a dialog. It closes when `action` succeeds; a failure shows inside it.
 * @param {object} options
 * @param {string} options.title
 * @param {import("./dom.js").Child[]} [options.body] Paragraphs and fields.
 * @param {string} options.confirm The button's words: name the action.
 * @param {string | null} [options.cancel] Null for a dialog that only informs.
 * @param {boolean} [options.danger] The action cannot be undone.
 * @param {(values: FormData) => unknown} [options.action]
 * @returns {Promise<boolean>} Whether it was confirmed.
 */
export function ask({ title, body = [], confirm, cancel = "Cancel", danger = false, action }) {
  const dialog = el("dialog", { "aria-label": title });
  const buttons = el(
    "div",
    { class: "row end" },
    cancel && el("button", { type: "button", onclick: () => dialog.close() }, cancel),
    el("button", { type: "submit", class: danger ? "danger" : "primary" }, confirm),
  );
  const form = el("form", { class: "stack" }, el("h2", {}, title), body, buttons);
  dialog.append(form);
  onSubmit(form, async (values) => {
    await action?.(values);
    dialog.close("confirmed");
  });
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "confirmed");
    });
  });
}
