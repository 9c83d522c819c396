/** Forms, buttons and dialogs that act once, and keep what was typed when the action fails. */
import { Scope } from "./actions.js";
import { el } from "./dom.js";
import { explain } from "./field-errors.js";
import { parseNumber } from "./format.js";
import { showError } from "./notify.js";

/** @import { Attributes, Child } from "./dom.js" */

/** What a form holds. Whether a typed value suits the API is for the server to say. @typedef {{ get(name: string): any } & FormData} Fields */

/** @type {WeakSet<Element>} */
const busy = new WeakSet();

/**
 * Run an action, unless the control's last one is still running. The control keeps the focus.
 * @param {Element} control
 * @param {() => unknown} action
 * @param {(error: unknown) => void} onError
 */
async function once(control, action, onError) {
  if (busy.has(control)) return;
  busy.add(control);
  control.ariaDisabled = "true";
  try {
    await action();
  } catch (error) {
    onError(error);
  } finally {
    busy.delete(control);
    control.ariaDisabled = null;
  }
}

/**
 * Give a button an action. Clicks are ignored while it runs, and a failure is shown.
 * @param {HTMLButtonElement} element
 * @param {() => unknown} action
 */
export function onClick(element, action) {
  element.addEventListener("click", () => once(element, action, showError));
  return element;
}

/**
 * A button that acts as `onClick` describes.
 * @param {string} label
 * @param {() => unknown} action
 * @param {Attributes} [attributes]
 */
export const button = (label, action, attributes) => onClick(el("button", { type: "button", ...attributes }, label), action);

/**
 * Give a template's button its action, if this role has the button. It is disabled until then, so no early tap is lost.
 * @param {string} selector
 * @param {() => unknown} action
 */
export function enable(selector, action) {
  const element = document.querySelector(selector);
  if (element instanceof HTMLButtonElement) onClick(element, action).disabled = false;
}

/**
 * Handle a form. A failure shows inside it, above its last child, which holds the buttons.
 * @param {HTMLFormElement} form
 * @param {(values: Fields) => unknown} action
 */
export function onSubmit(form, action) {
  const problem = el("p", { class: "notice bad", role: "alert" });
  form.insertBefore(problem, form.lastElementChild);
  const submit = form.querySelector("button[type=submit]");
  /** A dialog may have been closed meanwhile. @param {unknown} error */
  function report(error) {
    if (form.isConnected) problem.textContent = explain(form, error);
    else showError(error);
    // A long dialog scrolls. A field that is at fault has taken the focus; otherwise, show the message and the buttons.
    if (form.closest("dialog") && !form.querySelector("[aria-invalid]")) form.lastElementChild?.scrollIntoView({ block: "nearest" });
  }
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    problem.textContent = "";
    once(submit ?? form, () => action(new FormData(form)), report);
  });
  // Templates disable the button, so that a form cannot be sent before its script has loaded.
  submit?.removeAttribute("disabled");
}

/**
 * A typed number: null if nothing was typed, an error if it is not a plain number.
 * @param {string} text
 * @param {string} label
 */
export function typedNumber(text, label) {
  const value = parseNumber(text);
  if (text.trim() && value === null) throw new Error(`${label}: “${text.trim()}” is not a clear number. Write it like 1.75.`);
  return value;
}

/** @type {(values: Fields, name: string, label: string) => number | null} */
export const numberFrom = (values, name, label) => typedNumber(values.get(name) ?? "", label);

/** A browser offers nothing that was typed for another record. @param {Attributes} [attributes] */
export const textInput = (attributes) => el("input", { autocomplete: "off", ...attributes });
/** It is text, which neither the wheel nor a key can step. @param {Attributes} [attributes] */
export const numberInput = (attributes) => textInput({ inputmode: "decimal", ...attributes });
/** @type {(box: HTMLInputElement, label: string) => HTMLElement} */
export const checkField = (box, label) => el("label", { class: "check" }, box, label);

/**
 * A labelled control.
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export const field = (label, control, hint) => el("label", { class: "field" }, label, control, hint && el("span", { class: "hint" }, hint));

/** Fields side by side. @param {...(Child | Child[])} fields */
export const fieldRow = (...fields) => el("div", { class: "fields" }, ...fields);

/**
 * A list to choose from.
 * @param {Attributes} attributes
 * @param {Record<string, string> | (string | number)[][]} choices Each value, and its words.
 * @param {unknown} [chosen]
 */
export function select(attributes, choices, chosen) {
  const pairs = Array.isArray(choices) ? choices : Object.entries(choices);
  const options = pairs.map(([value, label]) => el("option", { value, selected: value === chosen }, label));
  return el("select", attributes, options);
}

/**
 * Ask in a dialog. It closes when `action` succeeds; a failure shows inside it.
 * @param {object} options
 * @param {string} options.title
 * @param {Child[]} [options.body] Paragraphs and fields.
 * @param {string} options.confirm The button's words: name the action.
 * @param {string | null} [options.cancel] Null for a dialog that only informs.
 * @param {boolean} [options.danger] The action cannot be undone.
 * @param {boolean} [options.wide]
 * @param {(values: Fields) => unknown} [options.action]
 * @returns {Promise<boolean>} Whether it was done. Cancelling calls back an action that is under way, unless the server has done it already.
 */
export function ask({ title, body = [], confirm, cancel = "Cancel", danger = false, wide = false, action }) {
  const dialog = el("dialog", { "aria-label": title, class: wide ? "wide" : null });
  const no = cancel && el("button", { type: "button", onclick: () => dialog.close() }, cancel);
  const yes = el("button", { type: "submit", class: danger ? "danger" : "primary" }, confirm);
  return showDialog(dialog, el("form", { class: "stack" }, el("h2", {}, title), body, el("div", { class: "row end" }, no, yes)), confirm, action);
}

/** Ask before what cannot be undone. @type {(title: string, warning: string | null, confirm: string, action?: () => unknown) => Promise<boolean>} */
export const askToDestroy = (title, warning, confirm, action) => ask({ title, body: [warning && el("p", {}, warning)], confirm, danger: true, action });

/**
 * As `ask`, for a dialog with a layout of its own. To close it is to cancel.
 * @param {HTMLDialogElement} dialog
 * @param {HTMLFormElement} form
 * @param {string} name The action's.
 * @param {(values: Fields) => unknown} [action]
 * @returns {Promise<boolean>}
 */
export function showDialog(dialog, form, name, action) {
  return new Promise((resolve) => {
    const scope = new Scope();
    let succeeded = Promise.resolve(false);
    function close() {
      if (!dialog.isConnected) return;
      dialog.close();
      dialog.remove();
      resolve(scope.close(name, succeeded).then((wasDone) => wasDone || succeeded));
    }
    onSubmit(form, async (values) => {
      const acting = Promise.resolve(action?.(values));
      succeeded = acting.then(() => true).catch(() => false);
      await acting;
      close();
    });
    dialog.addEventListener("close", close);
    dialog.append(form);
    document.body.append(dialog);
    dialog.showModal();
  });
}

/**
 * Show text for the user to copy.
 * @param {string} title
 * @param {string} label
 * @param {string} value
 * @param {string} [hint]
 */
export function offerToCopy(title, label, value, hint) {
  const input = el("input", { readonly: true, value, onfocus: (event) => event.target.select() });
  return ask({ title, body: [field(label, input, hint)], confirm: "Done", cancel: null });
}
