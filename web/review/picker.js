/** The dialog in which a plot's channels are chosen. */
import { el } from "../lib/dom.js";
import { ask, checkField, field, textInput } from "../lib/forms.js";
import { families } from "./catalogue.js";

/**
 * @param {import("./catalogue.js").Catalogue} catalogue
 * @param {string[]} chosen
 * @param {(names: string[]) => void} accept It may throw, to keep the dialog open.
 */
export function pickChannels(catalogue, chosen, accept) {
  const groups = families(catalogue.names).map(([title, names]) => {
    const choices = names.map((name) => checkField(el("input", { type: "checkbox", name: "channel", value: name, checked: chosen.includes(name) }), name));
    const isOpen = names.some((name) => chosen.includes(name));
    return { title, choices, isOpen, details: el("details", { open: isOpen }, el("summary", {}, title), choices) };
  });
  const list = el("div", { class: "channel-list" }, ...groups.map(({ details }) => details));
  const summary = el("p", { class: "hint", role: "status" });
  const search = textInput({ type: "search", placeholder: "knee, deform left, gyro…" });

  function summarise() {
    const names = [...list.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value);
    const advice = groups.some(({ details }) => !details.hidden) ? "Each unit gets a plot of its own." : "No channel matches.";
    summary.textContent = `${names.length ? `Chosen: ${names.join(", ")}.` : ""} ${advice}`;
  }
  search.addEventListener("input", () => {
    const terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    for (const { title, choices, isOpen, details } of groups) {
      for (const choice of choices) choice.hidden = !terms.every((term) => `${title} ${choice.textContent}`.toLowerCase().includes(term));
      details.hidden = choices.every((choice) => choice.hidden);
      details.open = terms.length > 0 || isOpen;
    }
    summarise();
  });
  list.addEventListener("change", summarise);
  summarise();
  return ask({
    title: chosen.length ? "Edit the plot" : "Add a plot",
    body: [field("Find a channel", search), list, summary],
    confirm: "Show",
    action: (values) => {
      const names = values.getAll("channel").map(String);
      if (!names.length) throw new Error("Choose at least one channel.");
      accept(names);
    },
  });
}
