import { find } from "../lib/dom.js";

const button = find("#print");
button.addEventListener("click", () => print());
button.hidden = false;
