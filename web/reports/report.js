import { copyFrom } from "../lib/clipboard.js";
import { find } from "../lib/dom.js";

find("#print").addEventListener("click", () => print());
for (const button of document.querySelectorAll("button")) button.hidden = false;

document.querySelector("#copy")?.addEventListener("click", async () => {
  const text = find("#text", HTMLTextAreaElement);
  text.hidden = false;
  find("#copy").textContent = (await copyFrom(text)) ? "Copied" : "Copy the selected text";
});
