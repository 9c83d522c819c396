import { api } from "../lib/api.js";
import { badge, empty, pagedTable } from "../lib/components.js";
import { el, find } from "../lib/dom.js";
import { date, words } from "../lib/format.js";
import { ask, checkField, field, textInput } from "../lib/forms.js";
import { fileFields, filled } from "./stored.js";
import { USES } from "./uses.js";

function add() {
  const files = fileFields(true);
  const builtIn = el("input", { type: "checkbox", name: "built_in", value: "true" });
  builtIn.addEventListener("change", () => (files.hidden = files.disabled = builtIn.checked));
  return ask({
    title: "Add a robot",
    body: [
      field("Name", textInput({ name: "name", required: true })),
      files,
      el("p", { class: "hint" }, "To draft a profile, run ", el("code", {}, "flexgait robot init URDF"), "."),
      checkField(builtIn, "It is the built-in exoskeleton, fitted to each patient"),
    ],
    confirm: "Add robot",
    action: async (values) => location.assign(`/robots/${(await api.post("/api/robots", await filled(values), { slow: true })).id}`),
  });
}

/** @param {Api.RobotView} robot */
function readyFor({ lacks }) {
  const uses = USES.filter(([use]) => !lacks[use].length).map(([use]) => use);
  return uses.length ? words(uses.join(", ")) : "Nothing yet";
}

find("#add").addEventListener("click", add);
await pagedTable(find("#robots"), {
  label: "Robots",
  load: () => api.get("/api/robots"),
  columns: [
    { title: "Robot", cell: ({ id, name }) => el("a", { href: `/robots/${id}` }, name) },
    { title: "Model", cell: ({ built_in }) => (built_in ? "Built-in exoskeleton" : "Own profile") },
    { title: "Ready for", cell: readyFor },
    { title: "Token", cell: ({ token_issued_at }) => (token_issued_at ? `Issued ${date(token_issued_at)}` : badge("None")) },
    { title: "Now", cell: ({ session_id: id }) => (id ? el("a", { href: `/sessions/${id}` }, `Session ${id}`) : "Idle") },
  ],
  whenEmpty: () => empty("No robots yet", "Add one with its URDF and profile."),
}).follow(["robots", "sessions"]);
