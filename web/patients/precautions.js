import { el } from "../lib/dom.js";

/** Null for a patient who has none, and for an engineer. @param {Api.Treatment} treatment */
export const precautionsNotice = ({ precautions }, title = "Precautions") =>
  precautions ? el("p", { class: "notice warn precautions" }, el("strong", {}, `${title}: `), el("span", { class: "lines" }, precautions)) : null;
